import { groupBy, isObject } from '../../collections';
import { has } from '../conditions';
import { firstAt, textOf } from '../path';
import { anthropicUsage } from '../shapes/anthropic';
import { openAiUsage } from '../shapes/openai';
import type { Shape } from '../shapes/shape';
import { type Envelope, withDefaults } from './part';

function added(sum: unknown, more: unknown, depth = 0): unknown {
	if (typeof sum === 'number' && typeof more === 'number') return sum + more;
	if (!isObject(sum) || !isObject(more) || depth > 1) return sum ?? more;
	const fields = Object.keys(more).map((key) => [key, added(sum[key], more[key], depth + 1)]);
	return { ...sum, ...Object.fromEntries(fields) };
}

/**
 * Results that differ only in a grouping that the shape does not know would share an id, and only
 * the largest would be billed. So they are added up.
 */
function onePerId(results: unknown[], { bucket = [] }: Shape): unknown[] {
	const fields = [...bucket, 'model', 'stripe_customer_id', 'customer_ref'];
	const groups = groupBy(results, (result) =>
		isObject(result) ? JSON.stringify(fields.map((field) => textOf(result[field]))) : {},
	);
	return [...groups.values()].map((group) => group.reduce((sum, more) => added(sum, more)));
}

/** One time bucket of OpenAI's or Anthropic's usage report. A quiet one has no results. */
export const reportBucket: Envelope = (body, context) => {
	const { results, start_time, starting_at } = body;
	if (!Array.isArray(results) || !has('start_time', 'starting_at')(body)) return undefined;
	if (results.length === 0) return [{ value: body, context, leftOut: true }];
	// A time beside the report would be that of the poll, and would make each poll a new bucket.
	const timestamp = firstAt(body, ['start_time', 'starting_at']);
	const inner = { ...withDefaults(context, body), overrides: { ...context.overrides, timestamp } };
	const shape = starting_at ? anthropicUsage : openAiUsage;
	return onePerId(results, shape).map((result) => ({
		value: isObject(result) ? { ...result, start_time, starting_at } : result,
		shape,
		context: inner,
	}));
};
