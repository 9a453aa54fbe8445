import { isObject, type Json } from '../../collections';
import { both, either, has } from '../conditions';
import { fieldsOf } from '../header';
import { at, firstAt, objectsAt, textOf } from '../path';
import { detectShape } from '../shapes';
import { type Envelope, forMember, withDefaults, withOverrides } from './part';

/** A batch. Fields beside `records` are defaults for each. A total's are what it sums. */
export const records: Envelope = (body, context) =>
	Array.isArray(body.records) && !('token_type' in body && 'value' in body)
		? [{ value: body.records, context: withDefaults(context, body) }]
		: undefined;

/** What this package rejected earlier. Fields added beside `data` mend it. */
export const rejection: Envelope = (body, context) =>
	body.status === 'rejected' && 'reason' in body && 'data' in body
		? [{ value: body.data, context: withOverrides(context, body) }]
		: undefined;

/** A LangChain message as JSON. The outer id is its class's path. */
export const langChainMessage: Envelope = (body, context) =>
	'lc' in body && isObject(body.kwargs)
		? [{ value: body.kwargs, context: withOverrides(context, { ...body, id: textOf(body.id) }) }]
		: undefined;

/** What a LangChain callback gets: a list of answers for each prompt, all with the same usage. */
export const langChainResult: Envelope = (body, context) => {
	const { generations } = body;
	const messages = Array.isArray(generations) ? generations.map((all) => at(all, '0.message')) : [];
	if (messages.length === 0 || !messages.every(isObject)) return undefined;
	return [{ value: messages, context: withDefaults(context, body) }];
};

/** A line of the results file of OpenAI's or Anthropic's batch API. */
export const batchResult: Envelope = (body, context, { billFailed }) => {
	if (!('custom_id' in body) || !('response' in body || 'result' in body)) return undefined;
	const value = firstAt(body, ['response.body', 'result.message']);
	const failed =
		has('error', 'response.body.error')(body) || (has('result.type')(body) && value === undefined);
	const inner = withDefaults(context, { ...body, batch_api: true });
	return [{ value, context: inner, leftOut: failed && !billFailed }];
};

/** A log of the user's own may have a `key` too, but has more beside it. */
const isKeyAndResponse = (body: Json) => {
	const added = fieldsOf(body);
	const own = Object.keys(body).filter((name) => !(name in added));
	return own.sort().join() === 'key,response';
};

const isGoogleBatchLine = both(
	either(has('processed_time'), isKeyAndResponse),
	has('response.usageMetadata', 'response.usage_metadata'),
);

/** A line of the results of a batch job at Gemini, Vertex AI or Bedrock. */
export const batchJobLine: Envelope = (body, context) => {
	const isBedrocks = has('recordId')(body) && isObject(body.modelOutput);
	if (!isBedrocks && !isGoogleBatchLine(body)) return undefined;
	const value = isBedrocks ? body.modelOutput : body.response;
	return [{ value, context: withDefaults(context, { ...body, batch_api: true }) }];
};

/** The Vercel AI SDK's tool loop. Each step is a request of its own, and may be long or not. */
export const agentSteps: Envelope = (body, context) => {
	const steps = objectsAt(body, 'steps');
	context.allowance.checkRoomFor(steps.length);
	if (steps.length === 0 || !steps.every((step) => detectShape(step))) return undefined;
	const inner = withDefaults(context, {
		model: at(body, 'response.modelId'),
		timestamp: at(body, 'response.timestamp'),
		id: at(body, 'response.id'),
		...body,
	});
	return steps.map((value, index) => ({ value, context: forMember(inner, index + 1) }));
};
