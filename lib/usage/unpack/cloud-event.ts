import { isObject, type Json } from '../../collections';
import { badField } from '../../errors';
import { parseJson } from '../../json';
import { rateClassNamed } from '../rate-class';
import { decodeText } from '../../tables';
import { isId, joinId } from '../ids';
import { firstAt, opened, textOf } from '../path';
import { detectShape } from '../shapes';
import { record } from '../shapes/record';
import { TOKEN_TYPES } from '../types';
import {
	type Context,
	type Envelope,
	forMember,
	type Part,
	withDefaults,
	withOverrides,
} from './part';
import { quantitiesIn } from './quantities';

/** Kong's and OpenMeter's words for the side that tokens were on. */
const SIDES = new Map([
	['request', 'input'],
	['system', 'input'],
	['response', 'output'],
]);

const TERMS = ['service_tier', 'speed', 'inference_geo', 'batch_api'];

/** An event that holds the tokens of one type. Senders may give each type's event the same id. */
function oneTokenType(data: Json, context: Context): Part {
	const { tokens, type, token_type, ...rest } = data;
	const given = textOf(type ?? token_type).toLowerCase();
	const tokenType = SIDES.get(given) ?? rateClassNamed(given);
	if (!TOKEN_TYPES.some((known) => known === tokenType)) {
		const fix = `Use one of ${TOKEN_TYPES.join(', ')}.`;
		return { value: data, context, fault: badField('data.type', type, 'is not a token type', fix) };
	}
	const { model, stripe_customer_id, billable } = rest;
	const status_code = firstAt(rest, ['http_status', 'response_http_status', 'status_code']);
	const terms = Object.fromEntries(TERMS.map((name) => [name, rest[name]]));
	const warnings = Object.keys(rest)
		.filter((name) => /^\w{0,40}cache\w{0,40}tokens$/i.test(name) && Number(rest[name]) > 0)
		.map((name) => `data.${name} is not counted. Send the cache as an event of its own type.`);
	return {
		value: {
			...terms,
			model,
			stripe_customer_id,
			billable,
			status_code,
			[`${tokenType}_tokens`]: tokens,
		},
		shape: record,
		context: { ...forMember(context, given), warnings },
	};
}

function dataOf({ data, data_base64 }: Json): unknown {
	if (typeof data_base64 === 'string')
		return parseJson(Buffer.from(data_base64, 'base64').toString());
	// In binary mode, a body that n8n did not parse comes as bytes.
	return ArrayBuffer.isView(data) ? parseJson(decodeText(data as Uint8Array)) : opened(data);
}

export const cloudEvent: Envelope = (event, context, { quantities }) => {
	const isEvent =
		'specversion' in event || ('subject' in event && 'type' in event && 'data' in event);
	if (!isEvent) return undefined;
	const { id, source, subject, time, ...beside } = event;
	const inner = withOverrides(withDefaults(context, { timestamp: time, ...beside }), {
		// An event's id is unique only within its source.
		id: isId(id) ? joinId([textOf(source), textOf(id)]) : undefined,
		customer_ref: subject,
	});
	const data = dataOf(event);
	if (!isObject(data)) return [{ value: data, context: inner }];
	if ('tokens' in data && !isObject(data.tokens)) return [oneTokenType(data, inner)];
	const type = textOf(event.type);
	// LiteLLM's callback for OpenMeter states the cost, and writes 0 where it does not know it.
	const cost = type === 'litellm_tokens' && data.cost ? { stated_cost_usd: data.cost } : {};
	if (detectShape(data)) return [{ value: { ...cost, ...data }, context: inner }];
	// Kong sends one of these for every request, beside the events that hold its tokens.
	const other = { value: data, context: inner, leftOut: type === 'kong.api_request' };
	return quantitiesIn(type, data, inner, quantities) ?? [other];
};
