import { isObject, type Json } from '../collections';
import { Decimal } from '../decimal';
import { BillingError } from '../errors';
import { parseJson } from '../json';
import { countsTokens, REGIONAL } from '../usage/rate-class';
import { hostNamed } from './catalogue/lookup';

/** A model in a public price list. Costs are in USD. */
export interface ListedModel {
	id: string;
	aliases: string[];
	/** Who charges these costs, where the list says. */
	host?: string;
	/** By rate class. */
	costsPer1k: Map<string, Decimal>;
}

/** Each list's names for the cost of a single token or call. */
const FIELDS: Record<string, [liteLlm: string, openRouter?: string]> = {
	input: ['input_cost_per_token', 'prompt'],
	output: ['output_cost_per_token', 'completion'],
	cache: ['cache_read_input_token_cost', 'input_cache_read'],
	cache_write: ['cache_creation_input_token_cost', 'input_cache_write'],
	cache_write_1h: ['cache_creation_input_token_cost_above_1hr', 'input_cache_write_1h'],
	input_audio: ['input_cost_per_audio_token', 'audio'],
	output_audio: ['output_cost_per_audio_token', 'audio_output'],
	cache_audio: ['cache_read_input_audio_token_cost', 'input_audio_cache'],
	input_image: ['input_cost_per_image_token'],
	output_image: ['output_cost_per_image_token', 'image_output'],
	cache_image: ['cache_read_input_image_token_cost'],
	web_search: ['search_context_cost_per_query', 'web_search'],
	request_fee: ['input_cost_per_request', 'request'],
};
const KIND_BY_FIELD = new Map(
	Object.entries(FIELDS).flatMap(([kind, fields]) => fields.map((field) => [field, kind])),
);
const FIELD = /^(.*?)(_above_\d+k_tokens)?(?:(_batch)es|(_flex|_priority))?$/;

type Cost = readonly [rateClass: string, per1k: Decimal];

/** Lists put 0 or -1 where they do not know a cost, and hold noise such as 2.9999999999999997e-6. */
function positive(value: unknown): Decimal | undefined {
	const number = typeof value === 'number' || typeof value === 'string' ? Number(value) : 0;
	return number > 0 && number < Infinity ? new Decimal(number).toSignificantDigits(12) : undefined;
}

const costsIn = (fields: Json, isLong = false): Cost[] =>
	Object.entries(fields).flatMap(([field, value]) => {
		const [, name, long, batch, service] = FIELD.exec(field) ?? [];
		const kind = KIND_BY_FIELD.get(name);
		const each = positive(isObject(value) ? value.search_context_size_medium : value);
		if (!kind || !each) return [];
		const ending = `${long || isLong ? '_long' : ''}${batch ?? service ?? ''}`;
		return [[countsTokens(kind) ? kind + ending : kind, each.times(1000)] as const];
	});

/** LiteLLM gives Anthropic's fast mode and US inference as multipliers. */
function multiplied(costs: Cost[], ending: string, multiplier: unknown): Cost[] {
	const times = positive(multiplier);
	if (!times) return costs;
	const tokens = costs.filter(([rateClass]) => countsTokens(rateClass));
	return [...costs, ...tokens.map(([name, cost]): Cost => [name + ending, cost.times(times)])];
}

/** Of several costs for one class, by the hour or by the length, the dearest has the least margin. */
const dearest = (costs: Cost[]) => new Map([...costs].sort(([, a], [, b]) => a.comparedTo(b)));

function liteLlmModel(id: string, fields: Json): ListedModel {
	const { litellm_provider: provider, provider_specific_entry: entry } = fields;
	const { fast, us } = isObject(entry) ? entry : ({} as Json);
	const costs = multiplied(multiplied(costsIn(fields), '_fast', fast), REGIONAL, us);
	const host = typeof provider === 'string' ? hostNamed(provider) : undefined;
	return { id, aliases: [], host, costsPer1k: dearest(costs) };
}

function openRouterModel(id: string, pricing: Json, slug: unknown): ListedModel {
	const overrides = Array.isArray(pricing.overrides) ? pricing.overrides.filter(isObject) : [];
	const costs = [pricing, ...overrides].flatMap((fields) =>
		costsIn(fields, positive(fields.min_prompt_tokens) !== undefined),
	);
	// A variant such as `:free` shares the slug of its model.
	const aliases = typeof slug === 'string' && !id.includes(':') ? [slug] : [];
	return { id, aliases, host: 'openrouter', costsPer1k: dearest(costs) };
}

function modelsIn(item: unknown): ListedModel[] {
	if (!isObject(item)) return [];
	// The HTTP Request node gives a list that is served as plain text under `data`.
	if (typeof item.data === 'string') return modelsIn(parseJson(item.data));
	if (typeof item.id === 'string' && isObject(item.pricing))
		return [openRouterModel(item.id, item.pricing, item.canonical_slug)];
	if (Array.isArray(item.data)) return item.data.flatMap(modelsIn);
	return Object.entries(item).flatMap(([id, fields]) =>
		isObject(fields) ? liteLlmModel(id, fields) : [],
	);
}

/** Reads LiteLLM's model_prices_and_context_window.json, or OpenRouter's list of models. */
export function readPriceList(items: Json[]): ListedModel[] {
	const models = items.flatMap(modelsIn).filter(({ costsPer1k }) => costsPer1k.size > 0);
	if (models.length > 0) return models;
	throw new BillingError(
		'The input holds no price list',
		"Connect an HTTP Request node that fetches LiteLLM's or OpenRouter's list of models as JSON.",
	);
}
