import { isObject, type Json } from '../collections';
import { Decimal } from '../decimal';
import { BillingError } from '../errors';
import { parseJson } from '../json';
import type { TokenKind } from '../usage/rate-class';

/** A model in a public price list. Costs are in USD. */
export interface ListedModel {
	id: string;
	aliases: string[];
	/** By rate class. */
	costsPer1k: Map<string, Decimal>;
}

/** Each list's names for a cost per single token. */
const FIELDS: Record<TokenKind, [liteLlm: string, openRouter?: string]> = {
	input: ['input_cost_per_token', 'prompt'],
	output: ['output_cost_per_token', 'completion'],
	cache: ['cache_read_input_token_cost', 'input_cache_read'],
	cache_write: ['cache_creation_input_token_cost', 'input_cache_write'],
	cache_write_1h: ['cache_creation_input_token_cost_above_1hr'],
	input_audio: ['input_cost_per_audio_token'],
	output_audio: ['output_cost_per_audio_token'],
	cache_audio: ['cache_read_input_audio_token_cost'],
};
const KIND_BY_FIELD = new Map(
	Object.entries(FIELDS).flatMap(([kind, fields]) => fields.map((field) => [field, kind])),
);
const FIELD = /^(.*?)(_above_\d+k_tokens)?(_batches)?$/;

function toModel(id: string, fields: Json): ListedModel {
	const costs = Object.entries(fields).flatMap(([field, value]) => {
		const [, name, long, batch] = FIELD.exec(field) ?? [];
		const kind = KIND_BY_FIELD.get(name);
		// Lists put 0 or -1 where they do not know a cost.
		const perToken = typeof value === 'number' || typeof value === 'string' ? Number(value) : 0;
		if (!kind || !(perToken > 0 && perToken < Infinity)) return [];
		// They also hold floating-point noise, such as 2.9999999999999997e-6.
		const per1k = new Decimal(perToken).toSignificantDigits(12).times(1000);
		return [[`${kind}${long ? '_long' : ''}${batch ? '_batch' : ''}`, per1k] as const];
	});
	return { id, aliases: [], costsPer1k: new Map(costs) };
}

function modelsIn(item: unknown): ListedModel[] {
	if (!isObject(item)) return [];
	// The HTTP Request node gives a list that is served as plain text under `data`.
	if (typeof item.data === 'string') return modelsIn(parseJson(item.data));
	if (typeof item.id === 'string' && isObject(item.pricing))
		return [toModel(item.id, item.pricing)];
	if (Array.isArray(item.data)) return item.data.flatMap(modelsIn);
	return Object.entries(item).flatMap(([id, fields]) =>
		isObject(fields) ? toModel(id, fields) : [],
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
