import { has, isHttpError, isTrue, matches } from '../conditions';
import { CHAT_COUNTS } from './openai';
import type { Shape } from './shape';

export const helicone: Shape = {
	name: 'helicone',
	label: 'Helicone Webhook',
	zeroMayBeMissing: true,
	roots: ['metadata'],
	counts: { input: 'promptTokens', output: 'completionTokens', total: 'totalTokens' },
	id: 'request_id',
	countNames: /token/,
	costUsd: 'metadata.cost',
	model: 'request_body.model',
	customer: 'user_id',
};

export const cloudflare: Shape = {
	name: 'cloudflare',
	label: 'Cloudflare AI Gateway Log',
	zeroMayBeMissing: true,
	roots: [''],
	counts: { input: 'tokens_in', output: 'tokens_out' },
	evenWithoutCounts: (body) => 'tokens_in' in body,
	timestamp: 'created_at',
	customer: [
		'customer_ref',
		'customer',
		'customer_id',
		'customerId',
		'user',
		'user_id',
		'userId',
	].map((key) => `metadata.${key}`),
	innerUsage: 'usage_metadata',
	ignored: /^total_tokens$/,
	costUsd: 'cost',
	cacheHit: isTrue('cached'),
};

/** The proxy's entry has moved between Kong's versions. */
const inKongPlugin = (...paths: string[]) =>
	paths.flatMap((path) => ['ai.proxy', 'ai'].map((plugin) => `${plugin}.${path}`));

export const kong: Shape = {
	name: 'kong',
	label: 'Kong HTTP Log',
	zeroMayBeMissing: true,
	roots: inKongPlugin('usage'),
	counts: {
		...CHAT_COUNTS,
		input: ['prompt_tokens', 'prompt_token'],
		output: ['completion_tokens', 'completion_token'],
	},
	evenWithoutCounts: has('latencies.kong'),
	id: ['request.id', 'correlation_id'],
	model: inKongPlugin('meta.response_model', 'meta.request_model'),
	timestamp: 'started_at',
	costUsd: inKongPlugin('usage.cost'),
	customer: ['consumer.custom_id', 'consumer.username', 'consumer.id'],
	failed: isHttpError('response.status'),
	cacheHit: matches(inKongPlugin('cache.cache_status'), /^hit$/i),
};
