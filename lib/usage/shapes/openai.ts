import type { Json } from '../../collections';
import { attempt } from '../../errors';
import { always, both, either, has, isFalse, isTrue, matches, not } from '../conditions';
import { readCount } from '../values';
import { type CountPaths, type Shape, USAGE_OR_FLAT } from './shape';

/** Chat Completions, with the names that compatible providers give to the same counts. */
export const CHAT_COUNTS = {
	input: 'prompt_tokens',
	output: 'completion_tokens',
	inside: {
		cache: [
			'prompt_tokens_details.cached_tokens',
			'prompt_token_details.cached_tokens',
			'prompt_cache_hit_tokens',
			'num_cached_tokens',
			'cached_tokens',
			'cache_read_input_tokens',
			'cached_input_tokens',
			'cached_prompt_text_tokens',
			'cached_prompt_tokens',
			'prompt_tokens_cached',
			'cache_read_tokens',
			'prompt_tokens_details.cache_read_tokens',
		],
		cacheWrite: [
			'prompt_tokens_details.cache_write_tokens',
			'prompt_tokens_details.cache_creation_tokens',
			'prompt_tokens_details.cache_creation_input_tokens',
			'cache_creation_input_tokens',
			'cache_write_tokens',
		],
	},
	reasoning: ['completion_tokens_details.reasoning_tokens', 'reasoning_tokens'],
	total: 'total_tokens',
	cacheWrite1h: [
		'prompt_tokens_details.cache_creation_token_details.ephemeral_1h_input_tokens',
		'cache_creation.ephemeral_1h_input_tokens',
	],
	audio: {
		input: 'prompt_tokens_details.audio_tokens',
		output: 'completion_tokens_details.audio_tokens',
	},
	image: {
		input: 'prompt_tokens_details.image_tokens',
		output: 'completion_tokens_details.image_tokens',
	},
	video: { input: 'prompt_tokens_details.video_tokens' },
} satisfies CountPaths;

/** xAI counts each kind of tool beside this sum. */
const TOOL_TOTALS = /^num_server_side_tools_used$/;

export const openAiChat: Shape = {
	name: 'openai-chat',
	label: 'OpenAI Chat (Also Mistral, DeepSeek, Groq, OpenRouter)',
	roots: ['usage', 'x_groq.usage', 'choices.0.usage', ''],
	counts: CHAT_COUNTS,
	ignored: TOOL_TOTALS,
	id: ['request_id', 'x_groq.id'],
	timestamp: ['created', 'created_at'],
	customer: 'user',
	doubts: [
		{
			when: both(matches('usage.search_context_size', /^(medium|high)$/), not(has('usage.cost'))),
			warning: 'A larger search context raises the fee for each request, and that is not counted.',
		},
	],
	failed: matches('choices.0.finish_reason', /^error$/),
};

export const xaiChat: Shape = {
	...openAiChat,
	name: 'xai-chat',
	label: 'xAI Chat',
	when: has('usage.num_sources_used', 'usage.cost_in_usd_ticks'),
	reasoningBeside: true,
};

export const SHORT_ID = /^(chat)?cmpl-\d{1,3}$/;

export const isFromOllama = matches('system_fingerprint', /^fp_ollama$/);

/** Ollama's compatible endpoint draws its ids from a thousand values. */
export const ollamaChat: Shape = {
	...openAiChat,
	name: 'ollama-chat',
	label: 'Ollama (OpenAI-Compatible)',
	when: both(isFromOllama, matches('id', SHORT_ID)),
	idScope: ['created', 'usage.prompt_tokens', 'usage.completion_tokens'],
};

export const openAiEmbeddings: Shape = {
	name: 'openai-embeddings',
	label: 'OpenAI Embeddings',
	roots: ['usage'],
	when: has('data.0.embedding'),
	counts: { input: ['prompt_tokens', 'total_tokens'], total: 'total_tokens' },
};

/** The Realtime API writes `token_details` where Responses writes `tokens_details`. */
const details = (side: string, field: string) =>
	['tokens', 'token'].map((word) => `${side}_${word}_details.${field}`);

export const openAiResponses: Shape = {
	name: 'openai-responses',
	label: 'OpenAI Responses (Also xAI, OpenRouter)',
	roots: USAGE_OR_FLAT,
	marks: [
		'input_tokens_details',
		'input_token_details.cached_tokens',
		'input_token_details.audio_tokens',
	],
	counts: {
		input: 'input_tokens',
		output: 'output_tokens',
		inside: {
			cache: [...details('input', 'cached_tokens'), 'prompt_tokens_details.cached_tokens'],
			cacheWrite: details('input', 'cache_write_tokens'),
		},
		reasoning: details('output', 'reasoning_tokens'),
		total: 'total_tokens',
		audio: {
			input: details('input', 'audio_tokens'),
			cache: details('input', 'cached_tokens_details.audio_tokens'),
			output: details('output', 'audio_tokens'),
		},
		image: {
			input: details('input', 'image_tokens'),
			cache: details('input', 'cached_tokens_details.image_tokens'),
			output: details('output', 'image_tokens'),
		},
	},
	// The Agents SDK lists the requests that its counts sum.
	ignored: new RegExp(`${TOOL_TOTALS.source}|^request_usage_entries\\.`),
	evenWithoutCounts: matches('object', /^response$/),
	timestamp: 'created_at',
	customer: ['user', 'safety_identifier'],
};

const LEAST_LONG_CONTEXT = 200_000;

/** All that an image model writes is image tokens, whether or not the reply breaks them down. */
export const openAiImages: Shape = {
	...openAiResponses,
	name: 'openai-images',
	label: 'OpenAI Images',
	when: both(
		has('data.0.b64_json', 'data.0.url', 'output_format'),
		not(has('usage.output_tokens_details')),
	),
	counts: {
		...openAiResponses.counts,
		image: { input: details('input', 'image_tokens'), output: 'output_tokens' },
	},
	evenWithoutCounts: undefined,
	timestamp: 'created',
};

const isBatchFlag = either(isTrue('batch'), isFalse('batch'));

/** The API writes `false`, and the dashboard's export writes `False`. Ids hold each as it comes. */
function batchSpelling(row: Json): string | undefined {
	if (!isBatchFlag(row)) return undefined;
	const isExport = !has('object')(row) && (has('end_time')(row) || typeof row.batch === 'string');
	const flag = isTrue('batch')(row) ? 'True' : 'False';
	return isExport ? flag : flag.toLowerCase();
}

export const openAiUsage: Shape = {
	name: 'openai-usage',
	label: 'OpenAI Usage API',
	roots: [''],
	when: both(has('start_time'), has('num_model_requests', 'input_uncached_tokens', 'input_tokens')),
	marks: ['num_model_requests', 'input_uncached_tokens', 'start_time_iso'],
	counts: {
		input: 'input_tokens',
		output: 'output_tokens',
		inside: { cache: 'input_cached_tokens', cacheWrite: 'input_cache_write_tokens' },
		audio: {
			uncachedInput: 'input_audio_tokens',
			cache: 'input_cached_audio_tokens',
			output: 'output_audio_tokens',
		},
		image: {
			uncachedInput: 'input_image_tokens',
			cache: 'input_cached_image_tokens',
			output: 'output_image_tokens',
		},
	},
	// These are the ordinary writes. Those that last longer cost more, and are warned of.
	ignored: /^input_cache_write_30m_tokens$/,
	bucket: ['object', 'project_id', 'user_id', 'api_key_id', 'batch', 'service_tier', 'api_source'],
	spelling: { batch: batchSpelling },
	timestamp: ['start_time', 'start_time_iso'],
	isUtc: true,
	refusal: {
		when: both(has('start_time_iso'), has('batch'), not(isBatchFlag)),
		message: 'batch is neither true nor false, so the row cannot be told from one that was billed',
		fix: 'Send the export as it was downloaded.',
	},
	customer: ['user_id', 'api_key_id', 'project_id'],
	batchApi: isTrue('batch'),
	summed: always,
	// Beyond that, the report cannot show whether a request was long.
	longContext: ({ input_tokens }) =>
		Number(attempt(() => readCount(input_tokens, 'input_tokens'))) <= LEAST_LONG_CONTEXT
			? false
			: undefined,
};
