import { always, both, type Condition, either, has, matches, not } from '../conditions';
import { at } from '../path';
import { RECORD_HEADER } from './record';
import { type Shape, USAGE_OR_FLAT } from './shape';

const under = (...fields: string[]) => fields.flatMap((field) => [`usage.${field}`, field]);

/** The total leaves no room for the cache beside the input. */
const totalHoldsCache: Condition = (body) =>
	['usage.', ''].some((root) => {
		const count = (field: string) => Number(at(body, `${root}${field}_tokens`));
		return (
			count('total') === count('input') + count('output') &&
			count('cache_read') + (count('cache_write') || 0) <= count('input')
		);
	});

/** It has a usage record's names, but its input includes the cache. */
export const pydanticAi: Shape = {
	...RECORD_HEADER,
	omitsZeros: true,
	name: 'pydantic-ai',
	label: 'Pydantic AI',
	roots: USAGE_OR_FLAT,
	marks: ['input_tokens', 'request_tokens'],
	when: both(
		not(has(...under('cache_tokens'))),
		either(
			has(...under('cache_audio_read_tokens', 'request_tokens')),
			both(
				has(...under('cache_read_tokens')),
				either(has(...under('details', 'tool_calls')), totalHoldsCache),
			),
		),
	),
	counts: {
		input: ['input_tokens', 'request_tokens'],
		output: ['output_tokens', 'response_tokens'],
		inside: {
			cache: ['cache_read_tokens', 'details.cache_read_input_tokens', 'details.cached_tokens'],
			cacheWrite: ['cache_write_tokens', 'details.cache_creation_input_tokens'],
		},
		total: 'total_tokens',
		audio: {
			input: 'input_audio_tokens',
			cache: 'cache_audio_read_tokens',
			output: 'output_audio_tokens',
		},
	},
	// Its details repeat the provider's own counts.
	ignored:
		/^details\.(input|output|reasoning|thoughts|thinking|tool_use_prompt)_tokens$|^reasoning_tokens$/,
	id: ['provider_response_id', 'request_id'],
};

/** The usage of `codex exec --json`, and of each request in a session's log. */
export const codex: Shape = {
	...RECORD_HEADER,
	name: 'codex',
	label: 'Codex',
	roots: USAGE_OR_FLAT,
	marks: ['cached_input_tokens', 'reasoning_output_tokens'],
	when: not(has(...under('cache_tokens'))),
	counts: {
		input: 'input_tokens',
		output: 'output_tokens',
		inside: {
			cache: 'cached_input_tokens',
			cacheWrite: ['cache_write_input_tokens', 'cache_write_tokens'],
		},
		reasoning: ['reasoning_output_tokens', 'reasoning_tokens'],
		total: 'total_tokens',
	},
	// A turn reports all that its thread has used so far.
	summed: matches('type', /^turn\.completed$/),
	cumulative: matches('type', /^turn\.completed$/),
	id: ['thread_id', 'request_id'],
};

/** One model's share of a result of the Claude Agent SDK. Its own cost is an estimate. */
export const claudeAgent: Shape = {
	name: 'claude-agent',
	label: 'Claude Agent SDK Model Usage',
	roots: USAGE_OR_FLAT,
	marks: 'cacheCreationInputTokens',
	counts: {
		input: 'inputTokens',
		output: 'outputTokens',
		beside: { cache: 'cacheReadInputTokens', cacheWrite: 'cacheCreationInputTokens' },
		cacheWrite1h: '$.cache_creation.ephemeral_1h_input_tokens',
	},
	ignored: /^thinkingTokens$/,
	summed: always,
	cumulative: always,
};
