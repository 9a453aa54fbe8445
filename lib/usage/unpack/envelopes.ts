import { isObject } from '../../collections';
import { has } from '../conditions';
import { at, firstAt, objectsAt, opened, textOf } from '../path';
import { detectShape } from '../shapes';
import { anthropicUsage } from '../shapes/anthropic';
import { openAiUsage } from '../shapes/openai';
import { helicone } from '../shapes/gateways';
import { type Envelope, forMember, withDefaults, withOverrides } from './part';

/** A batch. Fields beside `records` are defaults for each. */
export const records: Envelope = (body, context) =>
	Array.isArray(body.records)
		? [{ value: body.records, context: withDefaults(context, body) }]
		: undefined;

/** What this package rejected earlier. Fields added beside `data` mend it. */
export const rejection: Envelope = (body, context) =>
	body.status === 'rejected' && 'reason' in body && 'data' in body
		? [{ value: body.data, context: withOverrides(context, body) }]
		: undefined;

/** One time bucket of OpenAI's or Anthropic's usage report. A quiet one has no results. */
export const reportBucket: Envelope = (body, context) => {
	const { results, ...bucket } = body;
	if (!Array.isArray(results) || !has('start_time', 'starting_at')(body)) return undefined;
	if (results.length === 0) return [{ value: body, context, leftOut: true }];
	// A time beside the report would be that of the poll, and would make each poll a new bucket.
	const timestamp = firstAt(body, ['start_time', 'starting_at']);
	const { start_time, starting_at } = bucket;
	return results.map((result) => ({
		value: isObject(result) ? { ...result, start_time, starting_at } : result,
		shape: starting_at ? anthropicUsage : openAiUsage,
		context: { ...withDefaults(context, bucket), overrides: { ...context.overrides, timestamp } },
	}));
};

/** A LangChain message as JSON. The outer id is its class's path. */
export const langChainMessage: Envelope = (body, context) =>
	'lc' in body && isObject(body.kwargs)
		? [{ value: body.kwargs, context: withOverrides(context, { ...body, id: textOf(body.id) }) }]
		: undefined;

/** A line of the results file of OpenAI's or Anthropic's batch API. */
export const batchResult: Envelope = (body, context, { billFailed }) => {
	if (!('custom_id' in body) || !('response' in body || 'result' in body)) return undefined;
	const value = firstAt(body, ['response.body', 'result.message']);
	const failed =
		has('error', 'response.body.error')(body) || (has('result.type')(body) && value === undefined);
	const inner = withDefaults(context, { ...body, batch_api: true });
	return [{ value, context: inner, leftOut: failed && !billFailed }];
};

/** The Vercel AI SDK's tool loop. Each step is a request of its own, and may be long or not. */
export const agentSteps: Envelope = (body, context) => {
	const steps = objectsAt(body, 'steps');
	if (steps.length === 0 || !steps.every((step) => detectShape(step))) return undefined;
	const inner = withDefaults(context, {
		model: at(body, 'response.modelId'),
		timestamp: at(body, 'response.timestamp'),
		id: at(body, 'response.id'),
		...body,
	});
	return steps.map((value, index) => ({ value, context: forMember(inner, index + 1) }));
};

/** Helicone's own counts have no cache, so the provider's reply is better where it came whole. */
export const heliconeResponse: Envelope = (body, context) => {
	if (!('request_id' in body && 'response_body' in body)) return undefined;
	const value = opened(body.response_body);
	if (!isObject(value) || !has('usage', 'usageMetadata')(value) || !detectShape(value)) {
		return [{ value: body, context, shape: helicone }];
	}
	const own = { id: body.id ?? body.request_id, customer_ref: body.customer_ref ?? body.user_id };
	return [{ value, context: withOverrides(withDefaults(context, body), own) }];
};
