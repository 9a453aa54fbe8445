import { isObject, type Json } from '../collections';
import { attempt, BillingError, explain } from '../errors';
import { inOwnWords } from '../tables';
import { toIso } from '../time';
import { either, isFalse, isHttpError, matches } from './conditions';
import { type Draft, draftsOf, usageMissing } from './drafts';
import { checkHeader, findHeader } from './header';
import { TooMuchInput } from './limits';
import type { ReadOptions } from './options';
import { redact, redactHeader } from './redact';
import { isFlat } from './shapes';
import { total } from './shapes/record';
import type { Shape } from './shapes/shape';
import { isDay, parseTimestamp } from './timestamp';
import type { RejectedUsage, Usage } from './types';
import type { Context, Part } from './unpack/part';
import { storable } from './values';
import { codePageWarnings, EMPTY_MAPPED_TIME, timeWarnings } from './warnings';

const isMarkedFailed = either(
	matches('status', /^(error|failed|failure)$/i),
	isHttpError(['status', 'status_code']),
	isFalse('success'),
);

/** A total is not a request. Its `status` is that of an earlier attempt to post it. */
const hasFailed = (body: Json, shape: Shape) =>
	shape !== total && (isMarkedFailed(body) || shape.failed?.(body));

function isLeftOut(body: Json, shape: Shape, options: ReadOptions): boolean {
	if (!options.billFailed && hasFailed(body, shape)) return true;
	if (!options.billCacheHits && shape.cacheHit?.(body)) return true;
	return isFalse('billable')(body);
}

function reject(fault: BillingError, { place, columns }: Context, data: Json): RejectedUsage {
	const reason = storable(`${place ? `${place}: ` : ''}${inOwnWords(explain(fault), columns)}`);
	return { status: 'rejected', reason, data };
}

/** A rejection keeps the moment that was meant, because it may be read again in another zone. */
function settled(header: Json, { now, zone }: ReadOptions): Json {
	const ms = attempt(() => parseTimestamp(header.timestamp ?? now, zone));
	return typeof ms === 'number' ? { ...header, timestamp: toIso(ms) } : header;
}

/** Adds the columns that the header was taken from, such as `date` for `timestamp`. */
function withSources(header: Json, row: Json, columns: Context['columns']): Context['columns'] {
	const sources = ['id', 'customer_ref', 'model', 'timestamp'].flatMap(
		(field): Array<[string, string]> => {
			if (field in row || header[field] === undefined) return [];
			const source = Object.keys(row).find((key) => row[key] === header[field]);
			return source ? [[field, columns?.get(source) ?? source]] : [];
		},
	);
	return sources.length > 0 ? new Map([...(columns ?? []), ...sources]) : columns;
}

function complete(draft: Draft, context: Context, options: ReadOptions) {
	const { header, warnings } = draft;
	const amounts: Json = {
		...draft.amounts,
		...(warnings.length > 0 && {
			warnings: [...new Set(warnings)].map((text) => storable(inOwnWords(text, context.columns))),
		}),
	};
	const usage = attempt(() => {
		const checked = checkHeader(header, options.zone);
		if (!amounts.estimated || !options.rejectEstimates) return { ...checked, ...amounts } as Usage;
		throw new BillingError(
			'The token counts are an estimate, and estimates are not billed',
			"Send the provider's own counts, or switch on Bill Estimates.",
		);
	});
	if (!(usage instanceof BillingError)) return usage;
	return reject(usage, context, { ...redactHeader(header), ...amounts });
}

/** The usage in one body. Gives nothing where the body is not to be billed. */
export async function readPart(
	part: Part,
	options: ReadOptions,
): Promise<Array<Usage | RejectedUsage>> {
	const { shape } = part;
	if (part.leftOut) return [];
	const own = isObject(part.value) && !ArrayBuffer.isView(part.value) ? part.value : {};
	const body = { ...part.context.defaults, ...own, ...part.context.overrides };
	// A report's `batch` is its own flag, whatever batch the user puts its totals in.
	if (shape?.bucket?.includes('batch')) body.batch = own.batch;
	if (shape && isLeftOut(body, shape, options)) return [];

	const found = findHeader(own, shape, part.context);
	const context = {
		...part.context,
		columns:
			shape && isFlat(own, shape) ? withSources(found, own, part.context.columns) : undefined,
		isDailyRow: found.id === undefined && isDay(found.timestamp),
	};
	const header = settled(found, shape?.isUtc ? { ...options, zone: 'UTC' } : options);
	const doubts = [
		...(context.warnings ?? []),
		...(found.timestamp === undefined ? timeWarnings(own) : []),
		...(found.timestamp === undefined && 'timestamp' in (options.fields ?? {})
			? [EMPTY_MAPPED_TIME]
			: []),
		...(context.guessedCodePage ? codePageWarnings(header) : []),
	];
	const isUntimed = found.timestamp === undefined || own.untimed === true;
	const marks = options.markUntimed && isUntimed ? { untimed: true } : {};
	try {
		if (part.fault) throw part.fault;
		if (!shape) throw usageMissing('the input is empty, or has no token counts in a known shape');
		const drafts = await draftsOf(body, shape, header, context);
		return drafts.map((draft) =>
			complete(
				{
					...draft,
					amounts: { ...draft.amounts, ...marks },
					warnings: [...draft.warnings, ...doubts],
				},
				context,
				options,
			),
		);
	} catch (error) {
		if (!(error instanceof BillingError) || error instanceof TooMuchInput) throw error;
		return [reject(error, context, { ...redact(body), ...redactHeader(header), ...marks })];
	}
}
