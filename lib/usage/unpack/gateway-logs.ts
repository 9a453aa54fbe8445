import { isObject } from '../../collections';
import { both, has, matches, not } from '../conditions';
import { isId, joinId } from '../ids';
import { at, firstAt, listOf, opened, textOf } from '../path';
import { detectShape, usageOf } from '../shapes';
import { helicone, kong } from '../shapes/gateways';
import { openRouterGeneration } from '../shapes/openrouter';
import { type Envelope, forMember, withDefaults, withOverrides } from './part';

/** Helicone's own counts have no cache, so the provider's reply is better where it came whole. */
export const heliconeResponse: Envelope = (body, context) => {
	if (!('request_id' in body && 'response_body' in body)) return undefined;
	const value = opened(body.response_body);
	if (!isObject(value) || !has('usage', 'usageMetadata')(value) || !detectShape(value)) {
		return [{ value: body, context, shape: helicone }];
	}
	const own = {
		...body,
		id: body.id ?? body.request_id,
		customer_ref: body.customer_ref ?? body.user_id,
		// Helicone's is the name that was asked for, and the reply's is the model that answered.
		model: undefined,
	};
	const cost = !has('usage.cost')(value) &&
		Number(at(body, 'metadata.cost')) > 0 && { stated_cost_usd: at(body, 'metadata.cost') };
	return [
		{ value: { ...cost, ...value }, context: withOverrides(withDefaults(context, body), own) },
	];
};

/** OpenRouter answers with one generation under `data`, so the fields beside that are its own. */
export const openRouterReply: Envelope = (body, context) =>
	isObject(body.data) && usageOf(body.data, openRouterGeneration)
		? [{ value: body.data, context: withOverrides(context, body) }]
		: undefined;

/** A model's route whose plugin logs no statistics has no `ai` either, and must not pass unseen. */
const calledNoModel = both(
	has('latencies.kong'),
	not(has('ai')),
	not(
		matches(
			['request.uri', 'upstream_uri'],
			/\/(completions|embeddings|v1\/(messages|responses))\b|generateContent/i,
		),
	),
);

/** Kong logs each plugin that called a model, such as a request transformer, under its name. */
export const kongPlugins: Envelope = (body, context) => {
	const plugins = Object.entries(isObject(body.ai) ? body.ai : {}).filter(([, proxy]) =>
		usageOf({ ai: { proxy } }, kong),
	);
	if (plugins.length === 0)
		return calledNoModel(body) ? [{ value: body, context, leftOut: true }] : undefined;
	const id = firstAt(body, ['id', ...listOf(kong.id)]);
	return plugins.map(([name, proxy]) => {
		const value = { ...body, ai: { proxy } };
		if (plugins.length === 1) return { value, shape: kong, context };
		const own = { ...value, id: isId(id) ? joinId([textOf(id), name]) : undefined };
		return { value: own, shape: kong, context: forMember(context, name) };
	});
};
