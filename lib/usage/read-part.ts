import { isObject, type Json } from '../collections';
import { attempt, BillingError, explain } from '../errors';
import { parseRateClass, UNIT } from '../pricing/rate-class';
import { isBlank } from '../tables';
import { toIso } from '../time';
import { type Counted, readCounts } from './counts';
import { estimate } from './estimate';
import { checkHeader, findHeader } from './header';
import type { ReadOptions } from './options';
import { isFalse, isTrue } from './conditions';
import { textOf } from './path';
import { redact, redactHeader } from './redact';
import { usageOf } from './shapes';
import { record, total } from './shapes/record';
import type { Shape } from './shapes/shape';
import { parseTimestamp } from './timestamp';
import type { RejectedUsage, Usage } from './types';
import type { Context, Part } from './unpack/part';
import { readAmount, readDimensions, readTokenAmount } from './values';
import { earlierWarnings, rowWarnings } from './warnings';

/** Usage whose amounts are read, and whose header is not checked yet. */
interface Draft {
	header: Json;
	amounts: Json;
}

const usageMissing = (cause: string) =>
	new BillingError(
		`Usage missing: ${cause}`,
		'Send a whole reply with its usage, or a record with input_tokens and output_tokens. OpenAI streams need stream_options.include_usage.',
	);

/** The flags that are set, and the warnings if there are any. */
const marked = (flags: Json, warnings: string[]): Json => ({
	...Object.fromEntries(Object.entries(flags).filter(([, isSet]) => isSet)),
	...(warnings.length > 0 && { warnings: [...new Set(warnings)] }),
});

function quantityOf(body: Json, { decimalMark }: Context): Json {
	const token_type = parseRateClass(body.token_type);
	const read = token_type === UNIT ? readAmount : readTokenAmount;
	const dimensions = readDimensions(body.dimensions);
	const flags = { estimated: total.estimated?.(body), cumulative: isTrue('cumulative')(body) };
	return {
		token_type,
		value: read(body.value, 'value', decimalMark).toFixed(),
		...(dimensions && { dimensions }),
		...marked(flags, earlierWarnings(body)),
	};
}

function recordOf(
	{ counts, warnings }: Counted,
	shape: Shape,
	body: Json,
	estimated: boolean,
): Json {
	const long_context = shape.longContext?.(body);
	const flags = {
		estimated: estimated || shape.estimated?.(body),
		cumulative: isTrue('cumulative')(body),
		batch_api: isTrue('batch_api')(body) || shape.batchApi?.(body),
	};
	const earlier = shape === record ? earlierWarnings(body) : [];
	return {
		...counts,
		...(long_context !== undefined && { long_context }),
		...marked(flags, [...earlier, ...warnings, ...rowWarnings(body, shape)]),
	};
}

async function draftsOf(
	body: Json,
	shape: Shape,
	header: Json,
	context: Context,
): Promise<Draft[]> {
	if (shape === total) return [{ header, amounts: quantityOf(body, context) }];
	const { refusal } = shape;
	if (refusal?.when(body)) throw new BillingError(refusal.message, refusal.fix);

	const usage = usageOf(body, shape) ?? {};
	const reported = readCounts(shape, usage, body);
	const estimated = context.stream && (await estimate(context.stream, reported));
	const counted = estimated ?? reported;
	if (!counted) throw usageMissing(`the ${context.stream ? 'stream' : 'body'} has no token counts`);

	const drafts = [{ header, amounts: recordOf(counted, shape, body, estimated !== undefined) }];
	shape.extras?.(usage).forEach((extra, index) => {
		const more = readCounts(shape, extra, body);
		if (!more) throw usageMissing('one of the iterations has no token counts');
		const id = isBlank(header.id) ? undefined : `${textOf(header.id)}/iteration-${index + 1}`;
		const model = textOf(extra.model) || header.model;
		drafts.push({ header: { ...header, id, model }, amounts: recordOf(more, shape, body, false) });
	});
	return drafts;
}

function isLeftOut(body: Json, shape: Shape, options: ReadOptions): boolean {
	if (!options.billFailed && shape.failed?.(body)) return true;
	if (!options.billCacheHits && shape.cacheHit?.(body)) return true;
	return isFalse('billable')(body);
}

function reject(fault: BillingError, { place }: Context, data: Json): RejectedUsage {
	return { status: 'rejected', reason: `${place ? `${place}: ` : ''}${explain(fault)}`, data };
}

/** A rejection keeps the moment that was meant, because it may be read again in another zone. */
function settled(header: Json, { now, zone }: ReadOptions): Json {
	const ms = attempt(() => parseTimestamp(header.timestamp ?? now, zone));
	return typeof ms === 'number' ? { ...header, timestamp: toIso(ms) } : header;
}

function complete({ header, amounts }: Draft, context: Context, options: ReadOptions) {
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
	const { shape, context } = part;
	if (part.leftOut) return [];
	const own = isObject(part.value) && !ArrayBuffer.isView(part.value) ? part.value : {};
	const body = { ...context.defaults, ...own, ...context.overrides };
	if (shape && isLeftOut(body, shape, options)) return [];

	const header = settled(findHeader(own, shape, context), options);
	try {
		if (part.fault) throw part.fault;
		if (!shape) throw usageMissing('the input is empty, or has no token counts in a known shape');
		const drafts = await draftsOf(body, shape, header, context);
		return drafts.map((draft) => complete(draft, context, options));
	} catch (error) {
		if (!(error instanceof BillingError)) throw error;
		return [reject(error, context, { ...redact(body), ...redactHeader(header) })];
	}
}
