import { type Condition, has, isTrue, not } from '../conditions';
import { at, textOf } from '../path';
import type { Shape } from './shape';

export const RECORD_HEADER = {
	id: 'request_id',
	model: ['model_id', 'model_name'],
	timestamp: ['created_at', 'created', 'datetime', 'time', 'date', 'day'],
	customer: ['customer', 'customer_id', 'user', 'user_id'],
	estimated: isTrue('estimated'),
};

/** Without a total, only a cache that is larger than the input is surely not part of it. */
const mayHoldCache: Condition = (body) =>
	['', 'usage.'].some((root) => {
		const count = (field: string) =>
			Number(textOf(at(body, `${root}${field}_tokens`)).replace(/,/g, ''));
		const isUnsure = count('total') === 0 && count('cache') === 0 && count('cache_read') > 0;
		return isUnsure && count('cache_read') + count('cache_write') <= count('input');
	});

/** This package's own usage record. Its four counts are disjoint already. */
export const record: Shape = {
	...RECORD_HEADER,
	name: 'record',
	label: 'Usage Record',
	roots: [''],
	marks: ['input_tokens', 'output_tokens', 'cache_tokens', 'cache_write_tokens'],
	counts: {
		input: 'input_tokens',
		output: 'output_tokens',
		// These are OpenAI's names for it, and OpenAI's input holds it.
		inside: {
			cache: ['cached_tokens', 'input_cached_tokens', 'prompt_tokens_details.cached_tokens'],
		},
		beside: {
			cache: ['cache_tokens', 'cache_read_tokens', 'cache_read_input_tokens'],
			cacheWrite: ['cache_write_tokens', 'cache_creation_input_tokens', 'cache_creation_tokens'],
		},
		reasoning: 'reasoning_tokens',
		total: 'total_tokens',
		cacheWrite1h: 'cache_write_1h_tokens',
		audio: {
			uncachedInput: 'input_audio_tokens',
			cache: 'cache_audio_tokens',
			output: 'output_audio_tokens',
		},
		image: {
			uncachedInput: 'input_image_tokens',
			cache: 'cache_image_tokens',
			output: 'output_image_tokens',
		},
		video: { uncachedInput: 'input_video_tokens', output: 'output_video_tokens' },
	},
	omitsZeros: true,
	doubts: [
		{
			when: mayHoldCache,
			warning:
				'cache_read_tokens was billed beside input_tokens, although some sources count it inside. Add total_tokens, or name it cache_tokens (beside) or cached_tokens (inside).',
		},
	],
	longContext: (body) => (has('long_context')(body) ? isTrue('long_context')(body) : undefined),
};

/** An amount of one token type. It is read as a decimal, and not by the counts' rules. */
export const total: Shape = {
	...RECORD_HEADER,
	name: 'total',
	label: 'Hourly Total',
	roots: [''],
	marks: 'token_type',
	when: not(has('input_tokens', 'output_tokens')),
	counts: { input: 'value' },
};
