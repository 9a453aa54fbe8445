import { always, both, has, isHttpError, isTrue, matches } from '../conditions';
import { listOf, type Paths } from '../path';
import { CHAT_COUNTS, SHORT_ID } from './openai';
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
		image: { output: 'native_tokens_completion_images' },
	},
	timestamp: 'created_at',
	customer: 'external_user',
	host: 'openrouter',
	costUsd: ['total_cost', 'usage'],
	ignored: /^(tokens_(prompt|completion)|native_tokens_reasoning|cache_discount)$/,
	failed: matches('finish_reason', /^error$/),
};

export const openRouterExport: Shape = {
	name: 'openrouter-export',
	label: 'OpenRouter Activity Export',
	roots: [''],
	counts: {
		input: 'tokens_prompt',
		output: 'tokens_completion',
		inside: { cache: 'tokens_cached', cacheWrite: 'tokens_cache_write' },
	},
	ignored: /^tokens_reasoning$/,
	id: 'generation_id',
	model: 'model_permaslug',
	timestamp: 'created_at',
	isUtc: true,
	customer: ['user', 'api_key_name'],
	host: 'openrouter',
	costUsd: 'cost_total',
	doubts: [
		{
			when: matches(['cost_web_search', 'cost_file_processing'], /[1-9]/),
			warning:
				"The fee for search or file processing is only in OpenRouter's stated cost, and in no count.",
		},
	],
};

/** A row of the activity API, which sums a day. */
export const openRouterDay: Shape = {
	name: 'openrouter-day',
	label: 'OpenRouter Daily Activity',
	roots: [''],
	when: both(has('date'), has('model_permaslug'), has('requests')),
	counts: {
		input: 'prompt_tokens',
		output: 'completion_tokens',
		inside: { cache: 'cached_tokens' },
	},
	ignored: /^reasoning_tokens$/,
	bucket: ['endpoint_id', 'provider_name', 'model_permaslug'],
	timestamp: 'date',
	isUtc: true,
	host: 'openrouter',
	costUsd: 'usage',
	summed: always,
};

/** One row for all of a finished batch's requests. */
const isBatchRow = matches('call_type', /retrieve_batch$/);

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
		image: {
			input: inUsageObject(CHAT_COUNTS.image.input),
			output: inUsageObject(CHAT_COUNTS.image.output),
		},
	},
	innerUsage: 'metadata.usage_object',
	costUsd: ['response_cost', 'spend'],
	summed: isBatchRow,
	batchApi: isBatchRow,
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

/** LiteLLM passes on Ollama's ids, which are drawn from a thousand values. */
export const liteLlmOllama: Shape = {
	...liteLlm,
	name: 'litellm-ollama',
	label: 'LiteLLM Log of Ollama',
	when: both(matches(['id', 'request_id'], SHORT_ID), has('call_type', 'startTime')),
	evenWithoutCounts: undefined,
	idScope: ['litellm_call_id', ['startTime', 'start_time'], 'prompt_tokens', 'completion_tokens'],
};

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
