import type { Json } from '../collections';
import { BillingError } from '../errors';
import { parseRateClass, UNIT } from './rate-class';
import { isBlank } from '../tables';
import { both, either, FLAG_WORD, isTrue, matches } from './conditions';
import { type Counted, readCounts } from './counts';
import { estimate } from './estimate';
import { missedCounts } from './passed-on';
import { textOf } from './path';
import { usageOf } from './shapes';
import { record, total } from './shapes/record';
import type { Shape } from './shapes/shape';
import { isOpenAiBatch, sumsRequests } from './sums';
import { placesIn, readTerms, type Terms } from './terms';
import type { Context } from './unpack/part';
import { onlySet, readAmount, readDimensions, readTokenAmount } from './values';
import { countWarnings, earlierWarnings } from './warnings';

/** Usage whose amounts are read, and whose header is not checked yet. */
export interface Draft {
	header: Json;
	amounts: Json;
	warnings: string[];
}

export const usageMissing = (cause: string) =>
	new BillingError(
		`Usage missing: ${cause}`,
		'Send a whole reply with its usage, or a record with input_tokens and output_tokens. OpenAI streams need stream_options.include_usage.',
	);

function quantityOf(body: Json, { decimalMark }: Context): Omit<Draft, 'header'> {
	const token_type = parseRateClass(body.token_type);
	const read = token_type === UNIT ? readAmount : readTokenAmount;
	const dimensions = readDimensions(body.dimensions);
	const amounts = {
		token_type,
		value: read(body.value, 'value', decimalMark).toFixed(),
		...(dimensions && { dimensions }),
		...onlySet({
			estimated: total.estimated?.(body),
			cumulative: isTrue('cumulative')(body),
		}),
	};
	return { amounts, warnings: earlierWarnings(body) };
}

/** What a record needs beside its counts. */
interface Source {
	body: Json;
	usage: Json;
	shape: Shape;
	terms: Terms;
}

/** A `batch` of 1 is a batch's name, and no flag. */
const isMarkedBatch = either(
	isTrue(['batch_api', 'is_batch']),
	both(matches('batch', FLAG_WORD), isTrue('batch')),
	isOpenAiBatch,
);

/** A span's attributes are its usage object, but only those with a count's prefix are checked there. */
const placesBeside = (body: Json, usage: Json, { countNames }: Shape) =>
	placesIn(body).filter((place) => place !== usage || countNames);

function recordOf(
	counted: Counted,
	{ body, usage, shape, terms }: Source,
	flags: Json,
): Omit<Draft, 'header'> {
	const { counts, warnings } = counted;
	const long_context = shape.longContext?.(body);
	const { request_calls = 0, ...others } = terms;
	const summed =
		flags.summed ||
		request_calls > 1 ||
		(body.summed !== false && sumsRequests(body)) ||
		isTrue('summed')(body) ||
		shape.summed?.(body);
	const amounts = {
		...counts,
		...(long_context !== undefined && { long_context }),
		...onlySet({
			estimated: flags.estimated || shape.estimated?.(body),
			cumulative: flags.cumulative || isTrue('cumulative')(body),
			batch_api: isMarkedBatch(body) || shape.batchApi?.(body),
			summed,
			request_calls: summed && request_calls,
		}),
		// Without this, what is cumulative is taken for a report's bucket.
		...(!summed && (body.summed === false || flags.cumulative) ? { summed: false } : {}),
		...others,
	};
	const earlier = shape === record ? earlierWarnings(body) : [];
	return {
		amounts,
		warnings: [...earlier, ...warnings, ...countWarnings(body, usage, shape, counted)],
	};
}

/** An iteration is served as its reply is. The reply's fees and stated cost are counted once. */
function iterationTerms({
	web_search_calls,
	file_search_calls,
	stated_cost_usd,
	...terms
}: Terms): Terms {
	return { ...terms, ...(stated_cost_usd && { stated_cost_usd: '0' }) };
}

/** The usage in a body of a known shape. A reply with iterations gives several. */
export async function draftsOf(
	body: Json,
	shape: Shape,
	header: Json,
	context: Context,
): Promise<Draft[]> {
	if (shape === total) return [{ header, ...quantityOf(body, context) }];
	const { refusal } = shape;
	if (refusal?.when(body)) throw new BillingError(refusal.message, refusal.fix);

	const usage = usageOf(body, shape) ?? {};
	const extras = shape.extras?.(usage) ?? [];
	context.allowance.open(1 + extras.length);
	const reported = readCounts(shape, usage, body);
	const estimated = context.stream && (await estimate(context.stream, reported));
	const counted = estimated ?? reported;
	if (!counted) throw usageMissing(`the ${context.stream ? 'stream' : 'body'} has no token counts`);

	const terms = readTerms(body, shape, textOf(header.model), counted.warnings, context.decimalMark);
	counted.warnings.push(...missedCounts(placesBeside(body, usage, shape), counted.counts));
	const flags = {
		estimated: estimated !== undefined,
		cumulative: !context.stream && (isOpenAiBatch(body) || shape.cumulative?.(body)),
		summed: context.isDailyRow,
	};
	const drafts = [{ header, ...recordOf(counted, { body, usage, shape, terms }, flags) }];
	extras.forEach((extra, index) => {
		const more = readCounts(shape, extra, body);
		if (!more) throw usageMissing('one of the iterations has no token counts');
		const id = isBlank(header.id) ? undefined : `${textOf(header.id)}/iteration-${index + 1}`;
		const model = textOf(extra.model) || header.model;
		const source = { body, usage: extra, shape, terms: iterationTerms(terms) };
		drafts.push({
			header: { ...header, id, model },
			...recordOf(more, source, { ...flags, estimated: false }),
		});
	});
	return drafts;
}
