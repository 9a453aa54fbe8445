import { isObject, type Json } from '../collections';
import type { DecimalMark } from '../tables';
import { hostOf } from './hosts';
import { at, firstAt, mayHave, opened, textOf } from './path';
import type { Shape } from './shapes/shape';
import { statedCost } from './stated-cost';
import { readCalls } from './tool-calls';
import type { PriceTerms } from './types';
import { onlySet } from './values';

// What a reply says of its price. Frameworks and gateways pass the provider's own words on, each
// in a place of its own, so every term is looked for in every place.

const VERCEL_PLACES = [
	'anthropic.usage',
	'openai',
	'azure',
	'google',
	'google.usageMetadata',
	'openrouter.usage',
	'gateway',
];

const PLACES: Record<string, readonly string[]> = {
	usage: ['', 'raw'],
	usageMetadata: [''],
	usage_metadata: [''],
	response_metadata: ['', 'usage', 'token_usage'],
	additional_kwargs: [''],
	providerMetadata: VERCEL_PLACES,
	attributes: [
		'',
		'reply',
		'reply.usage',
		...VERCEL_PLACES.map((place) => `providerMetadata.${place}`),
	],
	response: ['', 'usage', 'body'],
	metadata: ['usage_object', 'additional_usage_values'],
};

export function placesIn(body: Json): Json[] {
	const places: Json[] = [];
	for (const key in PLACES) {
		const outer = opened(body[key]);
		if (!isObject(outer)) continue;
		for (const path of PLACES[key] ?? []) {
			const place = path ? opened(at(outer, path)) : outer;
			if (isObject(place)) places.push(place);
		}
	}
	// What the reply says of itself comes before a field that may be the request's.
	return [...places, body];
}

const WORDS = {
	service_tier: [
		...['trafficType', 'traffic_type', 'service_tier', 'serviceTier.type', 'serviceTier'],
		...['openai', 'gen_ai.openai', 'gen_ai', 'anthropic'].map(
			(by) => `${by}.response.service_tier`,
		),
		...['openai', 'gen_ai.openai'].map((by) => `${by}.request.service_tier`),
	],
	speed: ['speed', 'performanceConfig.latency', 'anthropic.usage.speed'],
	inference_geo: ['inference_geo', 'anthropic.usage.inference_geo'],
};

const ORDINARY =
	/^(default|standard|auto|on[_-]demand|global|not_available|normal|none|null|\w*unspecified)$/;

function wordIn(places: Json[], paths: string[]): string | undefined {
	for (const place of places) {
		const word = mayHave(place, paths) ? textOf(firstAt(place, paths)).toLowerCase() : '';
		if (!/^[a-z][\w-]{0,39}$/.test(word)) continue;
		const bare = word.replace(/^(on_demand|service_tier)_|_(throughput|on_demand)$/, '');
		return ORDINARY.test(bare) ? undefined : bare;
	}
	return undefined;
}

export type Terms = PriceTerms & { batch_api?: true };

export function readTerms(
	body: Json,
	shape: Shape,
	model: string,
	warnings: string[],
	mark?: DecimalMark,
): Terms {
	const places = placesIn(body);
	const tier = wordIn(places, WORDS.service_tier);
	const host = hostOf(body, shape);
	const terms = {
		batch_api: tier === 'batch',
		service_tier: tier !== 'batch' && tier,
		speed: wordIn(places, WORDS.speed),
		inference_geo: wordIn(places, WORDS.inference_geo),
		host,
		stated_cost_usd: statedCost(body, places, { paths: shape.costUsd, host, mark }, warnings),
	};
	return onlySet({ ...terms, ...readCalls(places, model, warnings) });
}
