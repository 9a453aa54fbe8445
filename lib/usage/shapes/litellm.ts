import { both, has, isTrue, matches } from '../conditions';
import { listOf, type Paths } from '../path';
import { CHAT_COUNTS, SHORT_ID } from './openai';
import type { Shape } from './shape';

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
