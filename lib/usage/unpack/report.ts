import { groupBy, isObject } from '../../collections';
import { isBlank } from '../../tables';
import { both, has } from '../conditions';
import { firstAt, textOf } from '../path';
import { anthropicUsage } from '../shapes/anthropic';
import { openAiUsage } from '../shapes/openai';
import type { Shape } from '../shapes/shape';
import { addCounts } from './add-counts';
import { type Envelope, withDefaults } from './part';

/**
 * Results that differ only in a grouping that the shape does not know would share an id, and only
 * the largest would be billed. So they are added up.
 */
function onePerId(results: unknown[], { bucket = [] }: Shape): unknown[] {
	const fields = [...bucket, 'model', 'stripe_customer_id', 'customer_ref'];
	const groups = groupBy(results, (result) =>
		isObject(result) ? JSON.stringify(fields.map((field) => textOf(result[field]))) : {},
	);
	return [...groups.values()].map((group) => group.reduce((sum, more) => addCounts(sum, more)));
}

/** One time bucket of OpenAI's or Anthropic's usage report. A quiet one has no results. */
export const reportBucket: Envelope = (body, context) => {
	const { results, start_time, starting_at, end_time, ending_at } = body;
	if (!Array.isArray(results) || !has('start_time', 'starting_at')(body)) return undefined;
	if (results.length === 0) return [{ value: body, context, leftOut: true }];
	context.allowance.checkRoomFor(results.length);
	// A time beside the report would be that of the poll, and would make each poll a new bucket.
	const timestamp = firstAt(body, ['start_time', 'starting_at']);
	const inner = { ...withDefaults(context, body), overrides: { ...context.overrides, timestamp } };
	const shape = starting_at ? anthropicUsage : openAiUsage;
	return onePerId(results, shape).map((result) => ({
		value: isObject(result) ? { ...result, start_time, starting_at, end_time, ending_at } : result,
		shape,
		context: inner,
	}));
};

const hasTimes = both(has('start_time'), has('end_time'));
const USAGE_COLUMN = /token|model|requests|images|seconds|characters|amount|bytes|sessions/;

/** OpenAI's export has a row with times and nothing else for each day without usage. */
export const quietDay: Envelope = (row, context) => {
	if (!hasTimes(row)) return undefined;
	const isQuiet = Object.entries(row).every(
		([column, cell]) => isBlank(cell) || (typeof cell !== 'object' && !USAGE_COLUMN.test(column)),
	);
	const isExport = 'start_time_iso' in row || 'num_model_requests' in row;
	return isQuiet && isExport ? [{ value: row, context, leftOut: true }] : undefined;
};
