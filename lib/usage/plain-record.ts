import type { Json } from '../collections';
import { attempt } from '../errors';
import { toIso } from '../time';
import { isId } from './ids';
import { MAX_NAME_LENGTH } from './limits';
import { isDay, parseTimestamp } from './timestamp';
import type { UsageRecord } from './types';
import { isCount } from './values';

// A short cut for the common case. It accepts only what `readUsage` would read the same way, which
// a property test checks, and leaves all else to it.

const OWN_KEYS = new Set([
	'id',
	'stripe_customer_id',
	'model',
	'timestamp',
	'input_tokens',
	'output_tokens',
	'cache_tokens',
	'cache_write_tokens',
]);

/** Fields that logs, sheets and tables add, and that change nothing beside the ones above. */
const BYSTANDERS = new Set([
	...['provider', 'customer_ref', 'user', 'user_id', 'session_id', 'trace_id', 'endpoint', 'route'],
	...['cost', 'latency_ms', 'duration_ms', 'row_number', 'created_at', 'createdAt', 'updatedAt'],
]);

const CANONICAL_TIME = /^[\d-]{10}T(?!24)\d\d:[0-5]\d:[0-5]\d\.\d{3}Z$/;

const isName = (value: unknown): value is string =>
	typeof value === 'string' &&
	value.length <= MAX_NAME_LENGTH &&
	/^[!-~]+$/.test(value) &&
	!/k_(?:live|test)_|whsec_/.test(value);

function hasOnlyKnownKeys(json: Json): boolean {
	for (const key in json) {
		if (!OWN_KEYS.has(key) && !BYSTANDERS.has(key)) return false;
	}
	return true;
}

/** The last `yyyy-mm-ddThh` that was valid. Records come in runs of one hour, which is checked once. */
let validHour = 'none';

function isoOf(timestamp: unknown, zone: string | undefined): string | undefined {
	const isCanonical = typeof timestamp === 'string' && CANONICAL_TIME.test(timestamp);
	if (isCanonical && timestamp.startsWith(validHour)) return timestamp;
	const ms = attempt(() => parseTimestamp(timestamp, zone));
	if (typeof ms !== 'number') return undefined;
	if (!isCanonical) return toIso(ms);
	validHour = timestamp.slice(0, 13);
	return timestamp;
}

/** A usage record that needs no mending, or nothing. */
export function readPlainRecord(json: Json, zone?: string): UsageRecord | undefined {
	const { id, stripe_customer_id, model, input_tokens, output_tokens } = json;
	const { cache_tokens = 0, cache_write_tokens = 0 } = json;
	const isPlain =
		isCount(input_tokens) &&
		isCount(output_tokens) &&
		isCount(cache_tokens) &&
		isCount(cache_write_tokens) &&
		(id === undefined || (isName(id) && isId(id)) || Number.isSafeInteger(id)) &&
		isName(stripe_customer_id) &&
		isName(model) &&
		hasOnlyKnownKeys(json);
	const timestamp = isPlain && json.timestamp !== undefined && isoOf(json.timestamp, zone);
	if (!timestamp || (id === undefined && isDay(json.timestamp))) return undefined;
	// One literal, because a spread for each record costs as much as all of the checks.
	const record: UsageRecord = {
		id: id === undefined ? undefined : String(id),
		stripe_customer_id,
		model,
		timestamp,
		input_tokens,
		output_tokens,
		cache_tokens,
		cache_write_tokens,
	};
	if (id === undefined) delete record.id;
	return record;
}
