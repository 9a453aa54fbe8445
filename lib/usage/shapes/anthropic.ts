import type { Json } from '../../collections';
import { always, both, has, isTrue, matches } from '../conditions';
import { objectsAt } from '../path';
import { type CountPaths, type Shape, USAGE_OR_FLAT } from './shape';

const ONE_HOUR_WRITES = 'cache_creation.ephemeral_1h_input_tokens';

const COUNTS: CountPaths = {
	input: 'input_tokens',
	output: 'output_tokens',
	beside: {
		cache: 'cache_read_input_tokens',
		cacheWrite: [
			'cache_creation_input_tokens',
			`cache_creation.ephemeral_5m_input_tokens + ${ONE_HOUR_WRITES}`,
		],
	},
	cacheWrite1h: ONE_HOUR_WRITES,
	total: 'total_tokens',
};

/**
 * The top-level counts hold only the turns of the model that answered. A model that declined
 * before a fallback took over is charged for if it had begun its answer.
 */
function iterationsOutsideTotal(usage: Json): Json[] {
	const iterations = objectsAt(usage, 'iterations');
	const fallback = iterations.find(({ type }) => type === 'fallback_message');
	return iterations.filter(({ type, model, output_tokens }) =>
		type === 'message'
			? fallback && model !== fallback.model && output_tokens !== 0
			: type !== 'fallback_message',
	);
}

export const anthropicMessages: Shape = {
	name: 'anthropic-messages',
	label: 'Anthropic Messages',
	roots: USAGE_OR_FLAT,
	marks: ['cache_read_input_tokens', 'cache_creation_input_tokens', 'cache_creation', 'iterations'],
	// A flat row with this package's own names for the cache is a usage record.
	when: (body) => !('cache_tokens' in body || 'cache_write_tokens' in body),
	evenWithoutCounts: matches('type', /^message$/),
	counts: COUNTS,
	totalMayOmitCache: true,
	// Iterations are read as records of their own.
	ignored: /^iterations\./,
	// A log repeats a message as it grows, and it has no stop reason until it is complete.
	cumulative: (body) => body.stop_reason === null || body.cumulative === true,
	refusal: {
		when: isTrue('awaits_result'),
		message: "A message of the Claude Agent SDK came without its run's result, which counts it too",
		fix: 'Send the result, and discard this. If the run gave none, send what is under message.',
	},
	id: 'request_id',
	timestamp: 'created_at',
	customer: 'metadata.user_id',
	extras: iterationsOutsideTotal,
	failed: both(matches('stop_reason', /^refusal$/), matches('usage.output_tokens', /^0$/)),
};

const isLongWindow = matches('context_window', /^(>\s*200k|200k\s*\S)/i);

/** The Console writes `≤ 200k`, whose sign does not survive a code page. */
function windowSpelling(row: Json): string | undefined {
	if (isLongWindow(row)) return '200k-1M';
	return matches('context_window', /200k$/i)(row) ? '0-200k' : undefined;
}

export const anthropicUsage: Shape = {
	name: 'anthropic-usage',
	label: 'Anthropic Usage Report',
	roots: [''],
	marks: 'uncached_input_tokens',
	counts: { ...COUNTS, input: 'uncached_input_tokens' },
	bucket: [
		'workspace_id',
		'api_key_id',
		'account_id',
		'service_account_id',
		'service_tier',
		'context_window',
		'inference_geo',
		'speed',
	],
	spelling: { context_window: windowSpelling },
	timestamp: 'starting_at',
	isUtc: true,
	customer: ['api_key_id', 'workspace_id'],
	summed: always,
	longContext: (body) => (has('context_window')(body) ? isLongWindow(body) : undefined),
};

export const anthropicExport: Shape = {
	...anthropicUsage,
	name: 'anthropic-export',
	label: 'Anthropic Console Export',
	marks: ['usage_input_tokens_no_cache', 'usage_output_tokens'],
	counts: {
		input: 'usage_input_tokens_no_cache',
		output: 'usage_output_tokens',
		beside: {
			cache: 'usage_input_tokens_cache_read',
			cacheWrite: 'usage_input_tokens_cache_write_5m + usage_input_tokens_cache_write_1h',
		},
		cacheWrite1h: 'usage_input_tokens_cache_write_1h',
	},
	bucket: ['workspace', 'api_key', 'usage_type', 'context_window', 'inference_geo', 'speed'],
	model: 'model_version',
	timestamp: 'usage_date_utc',
	customer: ['api_key', 'workspace'],
	batchApi: matches('usage_type', /batch/i),
	doubts: [
		{
			when: matches('usage_type', /priority|flex/i),
			warning: 'usage_type names a service tier. To have it priced, name the column service_tier.',
		},
	],
};
