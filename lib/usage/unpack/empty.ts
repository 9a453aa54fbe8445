import { isObject } from '../../collections';
import { isWebhookCall } from './webhook';

const MAX_EMPTY_LENGTH = 100;
const EMPTY_TEXT = /^\s*(?:\{\s*(?:"records"\s*:\s*\[\s*\]\s*)?\}|\[\s*\]|null)?\s*$/;

/** A call with nothing in it, such as a health check, a connection test or a flush of no records. */
export function isEmptyBody(input: unknown): boolean {
	const body = isWebhookCall(input) ? input.body : input;
	if (ArrayBuffer.isView(body)) return isEmptyBytes(body as Uint8Array);
	if (typeof body === 'string') return body.length <= MAX_EMPTY_LENGTH && EMPTY_TEXT.test(body);
	if (Array.isArray(body)) return body.length === 0;
	if (!isObject(body)) return body === undefined || body === null;
	const isEmptyBatch =
		Array.isArray(body.records) && body.records.length === 0 && !('value' in body);
	return isEmptyBatch || Object.keys(body).length === 0;
}

const isEmptyBytes = (bytes: Uint8Array) =>
	bytes.length <= MAX_EMPTY_LENGTH && EMPTY_TEXT.test(new TextDecoder().decode(bytes));
