import { isObject, type Json } from '../collections';
import { attempt, badField, BillingError } from '../errors';
import { isBlank } from '../tables';
import { toIso } from '../time';
import { bucketEnd, bucketName, bucketStart, respelt } from './bucket';
import { FLAG_WORD } from './conditions';
import { isId, joinId } from './ids';
import { MAX_ID_LENGTH } from './limits';
import { at, firstAt, listOf, textOf } from './path';
import { isFlat } from './shapes';
import { record } from './shapes/record';
import type { Shape } from './shapes/shape';
import { ROOT } from './spans/note';
import { parseTimestamp } from './timestamp';
import type { UsageHeader } from './types';
import { isCount, isName, readName, requiredName } from './values';

/** What any body, envelope or query string may carry beside its own fields. */
const HEADER_FIELDS = [
	'id',
	'stripe_customer_id',
	'customer_ref',
	'model',
	'timestamp',
	'provider',
	'batch',
	'batch_api',
	'billable',
	'hold_id',
] as const;

export type Fields = Partial<Record<(typeof HEADER_FIELDS)[number], unknown>>;

export function fieldsOf(source: Json): Fields {
	const fields: Fields = {};
	for (const name of HEADER_FIELDS) if (!isBlank(source[name])) fields[name] = source[name];
	if (!isId(fields.id)) delete fields.id;
	return fields;
}

const CUSTOMER_PATHS = ['stripe_customer_id', 'stripeCustomerId', 'metadata.stripe_customer_id'];

function ownId(body: Json, shape?: Shape): unknown {
	const id = ['id', ...listOf(shape?.id)].map((path) => at(body, path)).find(isId);
	const scope = shape?.idScope?.map((paths) => textOf(firstAt(body, paths))) ?? [];
	return typeof id === 'string' && scope.some(Boolean) ? joinId([...scope, id]) : id;
}

function ownModel(body: Json, shape?: Shape): unknown {
	const named = firstAt(body, shape?.model);
	// The Vercel AI SDK has an object under `model`.
	return isBlank(body.model) || isObject(body.model)
		? (named ?? (body.model || undefined))
		: body.model;
}

function ownTime(body: Json, shape?: Shape): unknown {
	const named = shape?.bucket ? bucketStart(body, shape) : firstAt(body, shape?.timestamp);
	// Some compatible servers write 0 where they keep no time.
	return firstAt(body, 'timestamp') ?? (named || undefined);
}

const bucketOf = (body: Json, shape?: Shape): unknown =>
	shape?.bucket && firstAt(body, shape.timestamp)
		? bucketName(body, shape)
		: firstAt(body, 'report_bucket');

/** Another log's `parent_id` is not a span's. A span's is scoped by its trace, as its id is. */
function spanLinksOf({ parent_id, response_id, span_scope, span_ms, span_role }: Json): Json {
	const isSpan = parent_id === ROOT || textOf(parent_id).includes('|');
	return isSpan ? { parent_id, response_id, span_scope, span_ms, span_role } : { span_role };
}

const ROW_SHAPES = new Map<Shape, Shape>();

/** An export has one source's names for the counts, and may have a record's for the other columns. */
function withRecordColumns(shape: Shape): Shape {
	const known = ROW_SHAPES.get(shape);
	if (known) return known;
	const columns = (['id', 'model', 'timestamp', 'customer'] as const).map((field) => [
		field,
		[...listOf(shape[field]), ...listOf(record[field])],
	]);
	const rowShape = { ...shape, ...Object.fromEntries(columns) };
	ROW_SHAPES.set(shape, rowShape);
	return rowShape;
}

/** Who used what and when, as the input gives it. Nothing is checked yet. */
export function findHeader(
	body: Json,
	found: Shape | undefined,
	context: { defaults: Fields; overrides: Fields },
): Json {
	const shape = found && isFlat(body, found) ? withRecordColumns(found) : found;
	const { defaults, overrides } = context;
	const ref =
		overrides.customer_ref ??
		firstAt(body, ['customer_ref', ...listOf(shape?.customer)]) ??
		defaults.customer_ref;
	const batch = overrides.batch ?? firstAt(body, 'batch') ?? defaults.batch;
	// In OpenAI's reports, `batch` says whether the batch API was used.
	const isFlag =
		FLAG_WORD.test(textOf(batch)) || (batch === body.batch && shape?.spelling?.batch?.(body));
	return {
		id: overrides.id ?? ownId(body, shape) ?? defaults.id,
		stripe_customer_id:
			overrides.stripe_customer_id ??
			firstAt(body, CUSTOMER_PATHS) ??
			(/^cus_\w+$/.test(textOf(ref)) ? ref : defaults.stripe_customer_id),
		customer_ref: ref,
		model: overrides.model ?? ownModel(body, shape) ?? defaults.model,
		timestamp: overrides.timestamp ?? ownTime(body, shape) ?? defaults.timestamp,
		batch: isFlag ? undefined : batch,
		hold_id:
			overrides.hold_id ?? firstAt(body, ['hold_id', 'metadata.hold_id']) ?? defaults.hold_id,
		report_bucket: bucketOf(body, shape),
		report_end_time: shape?.bucket ? bucketEnd(body) : body.report_end_time,
		...spanLinksOf(body),
	};
}

function readCustomer(found: Json): Pick<UsageHeader, 'stripe_customer_id' | 'customer_ref'> {
	const stripe_customer_id = readName(found.stripe_customer_id, 'stripe_customer_id');
	if (stripe_customer_id) return { stripe_customer_id };
	const customer_ref = readName(found.customer_ref, 'customer_ref');
	if (customer_ref) return { customer_ref };
	throw new BillingError(
		'stripe_customer_id is missing, and nothing else names the customer',
		'Add stripe_customer_id, or a customer_ref that your customer table maps.',
	);
}

const MODEL_FIX =
	'Add a model field. Bedrock and Cohere replies name none, and a usage report must be grouped by model.';

/**
 * A bucket's id is made last, because its customer or model may be supplied only when it is read
 * again, and must then be the same as on the next poll.
 */
function bucketIdentity(bucket: string, header: UsageHeader) {
	const { stripe_customer_id, customer_ref = '' } = header;
	const isCell = bucket.split('|').includes(respelt(customer_ref));
	const customer = stripe_customer_id ?? (isCell ? respelt(customer_ref) : customer_ref);
	const id = `${bucket}|${joinId([header.timestamp, header.model, customer])}`;
	return { id: readName(id, 'id', MAX_ID_LENGTH), cumulative: true };
}

/** These only help to match spans, so one that is unusable is no cause to reject the tokens. */
function spanDetailsOf({ response_id, span_scope, span_ms, span_role }: Json): Json {
	const details: Json = {};
	if (isName(textOf(response_id)) && textOf(response_id)) details.response_id = textOf(response_id);
	if (isName(textOf(span_scope)) && textOf(span_scope)) details.span_scope = textOf(span_scope);
	if (!isBlank(span_ms) && isCount(Number(span_ms))) details.span_ms = Number(span_ms);
	if (span_role === 'wrapper' || span_role === 'agent') details.span_role = span_role;
	return details;
}

/** Many long numbers become this one, and none of them is the id that was billed before. */
const ROUNDED_ID = /^\d[.,]\d+E\+\d\d$/i;

function readId(value: unknown): string | undefined {
	const id = readName(value, 'id', MAX_ID_LENGTH);
	if (!id || !ROUNDED_ID.test(id)) return id;
	const fix = 'Send the file as it was downloaded, or import that column as text.';
	throw badField('id', id, 'a spreadsheet has rounded', fix);
}

export function checkHeader(found: Json, zone: string | undefined): UsageHeader {
	const id = readId(found.id);
	const batch = readName(found.batch, 'batch');
	const hold_id = readName(found.hold_id, 'hold_id');
	const parent_id = readName(found.parent_id, 'parent_id');
	const header: UsageHeader = {
		...(id && { id }),
		...readCustomer(found),
		model: requiredName(found.model, 'model', MODEL_FIX),
		timestamp: toIso(parseTimestamp(found.timestamp, zone)),
		...(batch && { batch }),
		...(hold_id && { hold_id }),
		...(parent_id && { parent_id }),
		...spanDetailsOf(found),
	};
	if (found.report_end_time) {
		// It only helps to tell overlapping reports, so one that is unusable rejects nothing.
		const endMs = attempt(() => parseTimestamp(found.report_end_time, 'UTC'));
		if (typeof endMs === 'number') header.report_end_time = toIso(endMs);
	}
	const bucket = readName(found.report_bucket, 'report_bucket', MAX_ID_LENGTH);
	return bucket ? { ...header, ...bucketIdentity(bucket, header) } : header;
}
