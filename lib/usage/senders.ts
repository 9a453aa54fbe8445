import { createHmac, timingSafeEqual } from 'crypto';
import type { Json } from '../collections';
import { textOf } from './path';

const OPENMETER_PATH = '/api/v1/events';
const OTLP_PATH = '/v1/traces';

/** What clients append to the address that they are given. */
export const USAGE_PATH_SUFFIXES = [OPENMETER_PATH, OTLP_PATH] as const;

/** Helicone sets no header of the user's. It signs the body with a key that it makes for the webhook. */
export function isSignedByHelicone(
	rawBody: Uint8Array | string,
	headers: Json,
	key: string,
): boolean {
	const signature = textOf(headers['helicone-signature']);
	if (key === '' || !/^[\da-f]{64}$/i.test(signature)) return false;
	const expected = createHmac('sha256', key).update(rawBody).digest();
	return timingSafeEqual(expected, Buffer.from(signature, 'hex'));
}

/** The reply with no body that a sender expects once its usage is stored, if JSON will not do. */
export function emptyReplyFor(
	path: string,
	headers: Json,
): { status: number; contentType?: string } | undefined {
	// An OTLP exporter decodes the reply as it encoded the request, and no bytes mean success.
	if (/^application\/(x-)?protobuf\b/i.test(textOf(headers['content-type']))) {
		return { status: 200, contentType: 'application/x-protobuf' };
	}
	return path.endsWith(OPENMETER_PATH) ? { status: 204 } : undefined;
}
