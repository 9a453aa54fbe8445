import { has, matches, not } from '../conditions';
import { CHAT_COUNTS } from './openai';
import type { Shape } from './shape';

const ONE_HOUR_WRITES = 'input_token_details.ephemeral_1h_input_tokens';

export const langChain: Shape = {
	name: 'langchain',
	label: 'LangChain',
	zeroMayBeMissing: true,
	roots: ['usage_metadata'],
	// The JavaScript adapter for Bedrock drops the cache, and passes Bedrock's own usage on.
	when: not(has('response_metadata.usage.inputTokens')),
	counts: {
		input: 'input_tokens',
		output: 'output_tokens',
		inside: {
			cache: [
				...['', 'priority_', 'flex_'].map((tier) => `input_token_details.${tier}cache_read`),
				// The adapter for OpenAI misses the names that compatible providers use.
				...CHAT_COUNTS.inside.cache.map((path) => `$.response_metadata.token_usage.${path}`),
			],
			cacheWrite: [
				'input_token_details.cache_creation',
				`input_token_details.ephemeral_5m_input_tokens + ${ONE_HOUR_WRITES}`,
			],
		},
		reasoning: 'output_token_details.reasoning',
		total: 'total_tokens',
		cacheWrite1h: [
			ONE_HOUR_WRITES,
			'$.response_metadata.usage.cache_creation.ephemeral_1h_input_tokens',
		],
		audio: { input: 'input_token_details.audio', output: 'output_token_details.audio' },
		image: { input: 'input_token_details.image', output: 'output_token_details.image' },
		video: { input: 'input_token_details.video' },
	},
	model: [
		'response_metadata.model_name',
		'response_metadata.model',
		'response_metadata.model_id',
		'additional_kwargs.model',
	],
	// Python's adapter gives the counts of a service tier again under its name.
	ignored: /_details\.(priority|flex)(_reasoning)?$/,
};

/** `usage_metadata` sent without its message. */
export const langChainUsage: Shape = {
	...langChain,
	name: 'langchain-usage',
	label: 'LangChain Usage Metadata',
	roots: ['usage', ''],
	marks: ['input_token_details.cache_read', 'input_token_details.cache_creation'],
};

/** An observation. Each key of its details is a count of its own, which no other includes. */
export const langfuse: Shape = {
	name: 'langfuse',
	label: 'Langfuse Observation',
	zeroMayBeMissing: true,
	roots: ['usageDetails', 'usage_details'],
	counts: {
		input: ['input', 'input_tokens'],
		output: ['output', 'output_tokens'],
		beside: {
			cache: ['input_cached_tokens', 'input_cache_read', 'cache_read_input_tokens'],
			cacheWrite: ['input_cache_creation', 'cache_creation_input_tokens'],
			output: ['output_reasoning_tokens', 'output_reasoning'],
		},
		total: 'total',
	},
	model: 'providedModelName',
	timestamp: ['startTime', 'start_time'],
	customer: ['userId', 'user_id'],
	failed: matches('level', /^ERROR$/),
};

/** What a chat model sub-node logs. It keeps no cache detail: cached tokens are in the prompt. */
export const n8nChatModel: Shape = {
	name: 'n8n',
	label: 'n8n Chat Model',
	roots: ['tokenUsage', 'tokenUsageEstimate'],
	counts: { input: 'promptTokens', output: 'completionTokens', total: 'totalTokens' },
	estimated: not(has('tokenUsage')),
};
