import { has, isTrue, not } from '../conditions';
import type { Shape } from './shape';

const HEADER = {
	id: 'request_id',
	model: ['model_id', 'model_name'],
	timestamp: ['created_at', 'created', 'datetime', 'time', 'date'],
	customer: ['customer', 'customer_id', 'user', 'user_id'],
	estimated: isTrue('estimated'),
};

/** This package's own usage record. Its four counts are disjoint already. */
export const record: Shape = {
	...HEADER,
	name: 'record',
	label: 'Usage Record',
	roots: [''],
	marks: ['input_tokens', 'output_tokens', 'cache_tokens', 'cache_write_tokens'],
	counts: {
		input: 'input_tokens',
		output: 'output_tokens',
		// These are OpenAI's names for it, and OpenAI's input holds it.
		inside: { cache: ['cached_tokens', 'input_cached_tokens'] },
		beside: {
			cache: ['cache_tokens', 'cache_read_tokens', 'cache_read_input_tokens'],
			cacheWrite: ['cache_write_tokens', 'cache_creation_input_tokens'],
		},
		reasoning: 'reasoning_tokens',
		total: 'total_tokens',
		cacheWrite1h: 'cache_write_1h_tokens',
		audio: {
			uncachedInput: 'input_audio_tokens',
			cache: 'cache_audio_tokens',
			output: 'output_audio_tokens',
		},
	},
	omitsZeros: true,
	longContext: (body) => (has('long_context')(body) ? isTrue('long_context')(body) : undefined),
};

/** An amount of one token type. It is read as a decimal, and not by the counts' rules. */
export const total: Shape = {
	...HEADER,
	name: 'total',
	label: 'Hourly Total',
	roots: [''],
	marks: 'token_type',
	when: not(has('input_tokens', 'output_tokens')),
	counts: { input: 'value' },
};
