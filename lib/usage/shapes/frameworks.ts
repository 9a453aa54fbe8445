import { has, matches, not } from '../conditions';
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
			cache: ['', 'priority_', 'flex_'].map((tier) => `input_token_details.${tier}cache_read`),
			cacheWrite: [
				'input_token_details.cache_creation',
				`input_token_details.ephemeral_5m_input_tokens + ${ONE_HOUR_WRITES}`,
			],
		},
		reasoning: 'output_token_details.reasoning',
		total: 'total_tokens',
		cacheWrite1h: ONE_HOUR_WRITES,
		audio: { input: 'input_token_details.audio', output: 'output_token_details.audio' },
	},
	model: ['response_metadata.model_name', 'response_metadata.model'],
};

/** `usage_metadata` sent without its message. */
export const langChainUsage: Shape = {
	...langChain,
	name: 'langchain-usage',
	label: 'LangChain Usage Metadata',
	roots: ['usage', ''],
	marks: ['input_token_details.cache_read', 'input_token_details.cache_creation'],
};

const attribute = (...names: string[]) => names.flatMap((name) => [`attributes.${name}`, name]);
const usage = (...names: string[]) => names.map((name) => `gen_ai.usage.${name}`);

export const openTelemetry: Shape = {
	name: 'opentelemetry',
	label: 'OpenTelemetry',
	zeroMayBeMissing: true,
	roots: ['attributes', ''],
	counts: {
		input: usage('input_tokens', 'prompt_tokens'),
		output: usage('output_tokens', 'completion_tokens'),
		inside: {
			cache: usage('cache_read.input_tokens', 'cache_read_input_tokens'),
			cacheWrite: usage(
				'cache_creation.input_tokens',
				'cache_write.input_tokens',
				'cache_creation_input_tokens',
			),
		},
		reasoning: usage('reasoning.output_tokens'),
		total: usage('total_tokens'),
	},
	evenWithoutCounts: matches(
		attribute('gen_ai.operation.name'),
		/^(chat|text_completion|generate_content|embeddings)$/,
	),
	id: ['spanId', 'span_id', 'context.span_id', ...attribute('gen_ai.response.id')],
	idScope: [['traceId', 'trace_id', 'context.trace_id']],
	model: attribute('gen_ai.response.model', 'gen_ai.request.model'),
	timestamp: [
		'startTimeUnixNano',
		'start_time_unix_nano',
		'start_time',
		'startTime.0',
		'startTime',
	],
	customer: attribute('stripe_customer_id', 'customer_ref', 'user.id', 'enduser.id'),
	failed: matches(['status.code', 'status.status_code'], /^(2|(STATUS_CODE_)?ERROR)$/),
};

/** What a chat model sub-node logs. It keeps no cache detail: cached tokens are in the prompt. */
export const n8nChatModel: Shape = {
	name: 'n8n',
	label: 'n8n Chat Model',
	roots: ['tokenUsage', 'tokenUsageEstimate'],
	counts: { input: 'promptTokens', output: 'completionTokens', total: 'totalTokens' },
	estimated: not(has('tokenUsage')),
};
