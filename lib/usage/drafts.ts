import type { Json } from '../collections';
import { BillingError } from '../errors';
import { parseRateClass, UNIT } from './rate-class';
import { isBlank } from '../tables';
import { isTrue } from './conditions';
import { type Counted, readCounts } from './counts';
import { estimate } from './estimate';
import { textOf } from './path';
import { usageOf } from './shapes';
import { record, total } from './shapes/record';
import type { Shape } from './shapes/shape';
import type { Context } from './unpack/part';
import { readAmount, readDimensions, readTokenAmount } from './values';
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

const flagsThatAreSet = (flags: Json): Json =>
	Object.fromEntries(Object.entries(flags).filter(([, isSet]) => isSet));

function quantityOf(body: Json, { decimalMark }: Context): Omit<Draft, 'header'> {
	const token_type = parseRateClass(body.token_type);
	const read = token_type === UNIT ? readAmount : readTokenAmount;
	const dimensions = readDimensions(body.dimensions);
	const amounts = {
		token_type,
		value: read(body.value, 'value', decimalMark).toFixed(),
		...(dimensions && { dimensions }),
		...flagsThatAreSet({
			estimated: total.estimated?.(body),
			cumulative: isTrue('cumulative')(body),
		}),
	};
	return { amounts, warnings: earlierWarnings(body) };
}

function recordOf(
	{ counts, warnings }: Counted,
	shape: Shape,
	body: Json,
	estimated: boolean,
): Omit<Draft, 'header'> {
	const long_context = shape.longContext?.(body);
	const amounts = {
		...counts,
		...(long_context !== undefined && { long_context }),
		...flagsThatAreSet({
			estimated: estimated || shape.estimated?.(body),
			cumulative: isTrue('cumulative')(body),
			batch_api: isTrue('batch_api')(body) || shape.batchApi?.(body),
		}),
	};
	const earlier = shape === record ? earlierWarnings(body) : [];
	return { amounts, warnings: [...earlier, ...warnings, ...countWarnings(body, shape, counts)] };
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
	const reported = readCounts(shape, usage, body);
	const estimated = context.stream && (await estimate(context.stream, reported));
	const counted = estimated ?? reported;
	if (!counted) throw usageMissing(`the ${context.stream ? 'stream' : 'body'} has no token counts`);

	const drafts = [{ header, ...recordOf(counted, shape, body, estimated !== undefined) }];
	shape.extras?.(usage).forEach((extra, index) => {
		const more = readCounts(shape, extra, body);
		if (!more) throw usageMissing('one of the iterations has no token counts');
		const id = isBlank(header.id) ? undefined : `${textOf(header.id)}/iteration-${index + 1}`;
		const model = textOf(extra.model) || header.model;
		drafts.push({ header: { ...header, id, model }, ...recordOf(more, shape, body, false) });
	});
	return drafts;
}
