import { both, has, isHttpError, isTrue, matches } from '../conditions';
import { listOf, type Paths } from '../path';
import { CHAT_COUNTS } from './openai';
import type { Shape } from './shape';

export const openRouterGeneration: Shape = {
	name: 'openrouter-generation',
	label: 'OpenRouter Generation',
	roots: [''],
	// `tokens_prompt` and `tokens_completion` are another tokenizer's, and are not what is billed.
	// Reasoning is inside the completion, even where its own count is the larger.
	counts: {
		input: 'native_tokens_prompt',
		output: 'native_tokens_completion',
		inside: { cache: 'native_tokens_cached' },
	},
	timestamp: 'created_at',
	customer: 'external_user',
	failed: matches('finish_reason', /^error$/),
};

const inUsageObject = (paths: Paths) =>
	['metadata.usage_object.', 'metadata.additional_usage_values.', 'response.usage.', ''].flatMap(
		(prefix) => listOf(paths).map((path) => prefix + path),
	);

/** LiteLLM puts the cache inside `prompt_tokens` for every provider, Anthropic included. */
export const liteLlm: Shape = {
	name: 'litellm',
	label: 'LiteLLM Log',
	zeroMayBeMissing: true,
	roots: [''],
	when: has(
		'call_type',
		'response_cost',
		'spend',
		'startTime',
		'end_user',
		'metadata.usage_object',
	),
	evenWithoutCounts: both(has('call_type'), matches('status', /^failure$/)),
	counts: {
		...CHAT_COUNTS,
		inside: {
			cache: inUsageObject([...CHAT_COUNTS.inside.cache, 'input_tokens_details.cached_tokens']),
			cacheWrite: inUsageObject(CHAT_COUNTS.inside.cacheWrite),
		},
		reasoning: inUsageObject(CHAT_COUNTS.reasoning),
		cacheWrite1h: inUsageObject(CHAT_COUNTS.cacheWrite1h),
		audio: {
			input: inUsageObject(CHAT_COUNTS.audio.input),
			output: inUsageObject(CHAT_COUNTS.audio.output),
		},
	},
	id: 'request_id',
	timestamp: ['startTime', 'start_time'],
	customer: [
		'metadata.spend_logs_metadata.stripe_customer_id',
		'metadata.requester_metadata.stripe_customer_id',
		'end_user',
		'metadata.user_api_key_end_user_id',
		'user',
		'metadata.user_api_key_user_id',
		'team_id',
		'metadata.user_api_key_team_id',
	],
	failed: matches('metadata.status', /^failure$/),
	cacheHit: isTrue('cache_hit'),
};

export const helicone: Shape = {
	name: 'helicone',
	label: 'Helicone Webhook',
	zeroMayBeMissing: true,
	roots: ['metadata'],
	counts: { input: 'promptTokens', output: 'completionTokens', total: 'totalTokens' },
	id: 'request_id',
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
	customer: ['consumer.custom_id', 'consumer.username', 'consumer.id'],
	failed: isHttpError('response.status'),
	cacheHit: matches(inKongPlugin('cache.cache_status'), /^hit$/i),
};
