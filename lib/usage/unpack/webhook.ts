import { isObject, type Json } from '../../collections';
import { textOf } from '../path';
import { type Envelope, withDefaults } from './part';

type Call = Json & { headers: Json };

/** The item of n8n's Webhook node. */
export const isWebhookCall = (item: unknown): item is Call =>
	isObject(item) && isObject(item.headers) && 'body' in item;

/** `curl -d` labels any text as a form, and n8n then takes the whole text for one field's name. */
function withoutForm(body: unknown): unknown {
	const [only, other] = isObject(body) ? Object.entries(body) : [];
	return only && !other && only[1] === '' && /^\s*[{[]/.test(only[0]) ? only[0] : body;
}

function percentDecoded(text: string): string {
	try {
		return decodeURIComponent(text);
	} catch {
		return text;
	}
}

/** In CloudEvents' binary mode, the attributes are headers and the body is the event's data. */
function eventFrom(headers: Json, data: unknown): Json {
	const attributes = ['specversion', 'id', 'source', 'type', 'subject', 'time'].map((name) => [
		name,
		percentDecoded(textOf(headers[`ce-${name}`])),
	]);
	return { ...Object.fromEntries(attributes), data };
}

/** No header goes further than this, because one of them is the secret. */
export const webhookCall: Envelope = (item, context) => {
	if (!isWebhookCall(item)) return undefined;
	const query = isObject(item.query) ? item.query : {};
	const body = withoutForm(item.body);
	return [
		{
			value: item.headers['ce-specversion'] ? eventFrom(item.headers, body) : body,
			context: {
				...withDefaults(withDefaults(context, query), item),
				shapeName: query.shape || context.shapeName,
			},
		},
	];
};
