import type { IWebhookFunctions } from 'n8n-workflow';
import { isObject, type Json } from '../../lib/collections';
import { BillingError } from '../../lib/errors';
import { parseJson } from '../../lib/json';

/** A fault of the request that has a status of its own. */
export class Refusal extends BillingError {
	constructor(
		readonly status: number,
		message: string,
		fix: string,
	) {
		super(message, fix);
	}
}

export interface Request {
	/** The route's path or the alias that was called, such as `usage/v1/traces`. */
	path: string;
	/** Names are lower case. */
	headers: Json;
	query: Json;
	/** Without its parameters, such as `application/json`. */
	contentType: string;
	/** The body, with any gzip or deflate undone. Nothing is read until this is called. */
	bytes(): Promise<Buffer>;
	/** The body's fields, sent as a JSON object or as a form. An empty body has none. */
	fields(): Promise<Json>;
}

/** Twice what 16 MiB of the densest real input has. Parsing far more would stall n8n for seconds. */
const MAX_OBJECTS_AND_LISTS = 2_000_000;

/** Only usage comes in bulk. */
const MAX_FIELDS_BYTES = 1024 * 1024;

const tooLarge = () =>
	new Refusal(413, 'The body is too large, so none of it was taken', 'Send it in smaller parts.');

export const notJson = () =>
	new Refusal(422, 'The body is not valid JSON', 'Mend it and send it again.');

/** Counts brackets, in text too, which is quick and errs only for bodies that no sender makes. */
export function checkCanBeParsed(bytes: Buffer): void {
	if (bytes.length <= MAX_OBJECTS_AND_LISTS) return;
	let opened = 0;
	for (let at = 0; at < bytes.length; at++) if (bytes[at] === 0x7b || bytes[at] === 0x5b) opened++;
	if (opened > MAX_OBJECTS_AND_LISTS) throw tooLarge();
}

export const textOf = (bytes: Buffer) => bytes.toString().replace(/^\ufeff/, '');

/** `curl -d` labels any text as a form, so the text has to look like one too. */
export function formIn(text: string, contentType: string): Json | undefined {
	const isForm =
		contentType === 'application/x-www-form-urlencoded' && /^[\w.%-]+=[^\n]*$/.test(text.trim());
	return isForm ? Object.fromEntries(new URLSearchParams(text.trim())) : undefined;
}

export function requestOf(context: IWebhookFunctions, path: string): Request {
	const incoming = context.getRequestObject();
	const contentType = (incoming.contentType ?? '').toLowerCase();

	async function bytes(): Promise<Buffer> {
		const failure = await incoming.readRawBody().catch((error: { status?: number }) => error);
		if (!failure) return incoming.rawBody;
		// A sender that is still writing reads no answer until the rest is taken off the wire.
		incoming.unpipe().resume();
		if (failure.status === 413) throw tooLarge();
		throw new Refusal(400, 'The body was cut off, or is not encoded as it says', 'Send it again.');
	}

	async function fields(): Promise<Json> {
		const body = await bytes();
		if (body.length > MAX_FIELDS_BYTES) throw tooLarge();
		const text = textOf(body);
		const value = text.trim() === '' ? {} : (formIn(text, contentType) ?? parseJson(text));
		if (value === undefined) throw notJson();
		if (isObject(value)) return value;
		throw new BillingError('The body is not a JSON object', 'Send its fields between { and }.');
	}

	return { path, headers: incoming.headers, query: incoming.query, contentType, bytes, fields };
}
