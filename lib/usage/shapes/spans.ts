import { both, either, has, matches, not } from '../conditions';
import type { Shape } from './shape';
import {
	attribute,
	SPAN_CUSTOMER_ID,
	SPAN_CUSTOMER_REF,
	SPAN_ID,
	SPAN_MODEL,
	TRACE_ID,
} from './span-names';

// The dialects of OpenTelemetry differ in their names, so one shape lists them all: the GenAI
// conventions, Traceloop, OpenRouter and Pydantic AI under gen_ai, then Vercel and OpenInference.

const prefixed =
	(prefix: string) =>
	(...names: string[]) =>
		names.map((name) => prefix + name);
/** Pydantic AI gives a run's sums under the second prefix. */
const genAi = (...names: string[]) =>
	['gen_ai.usage.', 'gen_ai.aggregated_usage.'].flatMap((prefix) => prefixed(prefix)(...names));
const vercel = prefixed('ai.usage.');
const openInference = prefixed('llm.token_count.');
const passedOn = prefixed('providerMetadata.');

const CACHE = {
	cache: [
		...genAi(
			'cache_read.input_tokens',
			'cache_read_input_tokens',
			'cache_read_tokens',
			'input_tokens.cached',
			'cached_tokens',
			'cached_input_tokens',
		),
		...genAi(
			'details.cache_read_tokens',
			'details.cache_read_input_tokens',
			'details.cached_tokens',
			'details.cached_content_tokens',
		),
		...vercel('inputTokenDetails.cacheReadTokens', 'cachedInputTokens'),
		...openInference('prompt_details.cache_read'),
		...passedOn(
			'anthropic.usage.cache_read_input_tokens',
			'anthropic.cacheReadInputTokens',
			'openai.cachedPromptTokens',
		),
	],
	cacheWrite: [
		...genAi(
			'cache_creation.input_tokens',
			'cache_write.input_tokens',
			'cache_creation_input_tokens',
			'cache_write_tokens',
			'cache_write_input_tokens',
			'cache_creation_tokens',
			'input_tokens.cache_write',
		),
		...genAi('details.cache_write_tokens', 'details.cache_creation_input_tokens'),
		...vercel('inputTokenDetails.cacheWriteTokens'),
		...openInference('prompt_details.cache_write'),
		...passedOn('anthropic.cacheCreationInputTokens', 'bedrock.usage.cacheWriteInputTokens'),
	],
};

/** Anthropic's SDK leaves what compacting the context took out of the span's own counts. */
const COMPACTION = {
	input: 'anthropic.usage.compaction.input_tokens',
	output: 'anthropic.usage.compaction.output_tokens',
};

export const openTelemetry: Shape = {
	name: 'opentelemetry',
	label: 'OpenTelemetry',
	zeroMayBeMissing: true,
	roots: ['attributes', ''],
	counts: {
		input: [
			...genAi('input_tokens', 'prompt_tokens'),
			...vercel('inputTokens', 'promptTokens', 'tokens'),
			...openInference('prompt'),
			'llm.usage.prompt_tokens',
		],
		output: [
			...genAi('output_tokens', 'completion_tokens'),
			...vercel('outputTokens', 'completionTokens'),
			...openInference('completion'),
			'llm.usage.completion_tokens',
		],
		inside: CACHE,
		beside: COMPACTION,
		reasoning: [
			...genAi('reasoning.output_tokens', 'output_tokens.reasoning', 'reasoning_tokens'),
			...genAi('details.reasoning_tokens', 'details.thoughts_tokens', 'details.thinking_tokens'),
			...vercel('outputTokenDetails.reasoningTokens', 'reasoningTokens'),
			...openInference('completion_details.reasoning'),
			...passedOn('google.usageMetadata.thoughtsTokenCount'),
			'llm.usage.reasoning_tokens',
		],
		total: [
			...genAi('total_tokens'),
			...vercel('totalTokens'),
			...openInference('total'),
			...passedOn('google.usageMetadata.totalTokenCount'),
			'llm.usage.total_tokens',
		],
		cacheWrite1h: [
			'anthropic.usage.cache_creation.ephemeral_1h_input_tokens',
			...passedOn('anthropic.usage.cache_creation.ephemeral_1h_input_tokens'),
		],
		audio: {
			input: [
				...genAi('details.input_audio_tokens', 'input_tokens.audio', 'audio.input_tokens'),
				...openInference('prompt_details.audio'),
			],
			output: [
				...genAi('details.output_audio_tokens', 'output_tokens.audio', 'audio.output_tokens'),
				...openInference('completion_details.audio'),
			],
		},
		image: {
			output: [
				...genAi('output_tokens.image', 'image.output_tokens'),
				...openInference('completion_details.image'),
			],
		},
	},
	cacheMayBeBeside: true,
	totalMayOmitCache: true,
	countNames: /(^|_)(usage|token_count)_/,
	// Pydantic AI repeats Anthropic's own counts, whose input is without the cache.
	ignored: /\.details\.(input|output)_tokens$/,
	evenWithoutCounts: either(
		matches(attribute('gen_ai.operation.name'), /^(chat|text_completion|generate_content)$/),
		// The AI SDK has a span of this name, with no counts, above the one that has them.
		both(
			matches(attribute('gen_ai.operation.name'), /^embeddings$/),
			has(...attribute('gen_ai.response.model')),
		),
		matches(attribute('openinference.span.kind'), /^(LLM|EMBEDDING)$/),
		matches(attribute('ai.operationId'), /\.do[A-Z]/),
		has(...attribute('llm.request.type')),
	),
	id: [...SPAN_ID, ...attribute('gen_ai.response.id')],
	idScope: [TRACE_ID],
	model: SPAN_MODEL,
	timestamp: [
		'startTimeUnixNano',
		'start_time_unix_nano',
		'start_time',
		'startTime.0',
		'startTime',
	],
	customer: [...SPAN_CUSTOMER_ID, ...SPAN_CUSTOMER_REF],
	// An agent's span covers all of its requests.
	summed: either(has('span_role'), matches(attribute('gen_ai.operation.name'), /^invoke_/)),
	failed: matches(['status.code', 'status.status_code'], /^(2|(STATUS_CODE_)?ERROR)$/),
};

/** These copy Anthropic's or Bedrock's input as it is, without the cache. */
export const openTelemetryCacheBeside: Shape = {
	...openTelemetry,
	name: 'opentelemetry-cache-beside',
	label: 'OpenTelemetry With the Cache Beside the Input',
	when: either(
		matches('scope', /^@traceloop\/instrumentation-(anthropic|bedrock)$/),
		// Versions 4 and 5 of the AI SDK.
		both(
			matches(attribute('ai.model.provider'), /anthropic|bedrock/),
			not(
				has(
					...attribute(
						...vercel('inputTokenDetails.noCacheTokens', 'inputTokenDetails.cacheReadTokens'),
					),
				),
			),
		),
	),
	counts: { ...openTelemetry.counts, inside: undefined, beside: { ...CACHE, ...COMPACTION } },
	evenWithoutCounts: undefined,
};
