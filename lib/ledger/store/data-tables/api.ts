import { isObject, type Json } from '../../../collections';
import { StoreError, StoreFullError } from '../errors';

export interface ApiRequest {
	method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
	/** Under `/api/v1`, with its query. */
	path: string;
	/** JSON text. */
	body?: string;
}

/** Status 0 stands for no reply, and `body` then says why, such as `ECONNREFUSED`. */
export interface ApiReply {
	status: number;
	body: unknown;
}

/** Adds n8n's address and the key, and makes one attempt. It does not throw. */
export type SendToN8n = (request: ApiRequest) => Promise<ApiReply>;

export const SCOPES = [
	'dataTable:create',
	'dataTable:list',
	'dataTableColumn:create',
	'dataTableRow:create',
	'dataTableRow:delete',
	'dataTableRow:read',
	'dataTableRow:update',
];

export const MAX_PAGE_SIZE = 250;

export const NEW_KEY_FIX =
	'Under Settings > n8n API, create a key with Expiration set to Never, and paste it into the Token Billing Ledger credential.';

const URL_FIX =
	'In the Token Billing Ledger credential, enter the address at which n8n reaches itself, with no path, such as http://127.0.0.1:5678.';

const MAX_MESSAGE_LENGTH = 200;

export const messageOf = ({ body }: ApiReply): string =>
	isObject(body) && typeof body.message === 'string' ? body.message : '';

export const isSuccess = ({ status }: ApiReply) => status >= 200 && status < 300;

/** n8n's validator wants every reserved character escaped, and a space not as a plus. */
export const encodeValue = (value: string): string =>
	encodeURIComponent(value).replace(/[!'()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);

export const withQuery = (path: string, query: Record<string, string | number | undefined>) =>
	`${path}?${Object.entries(query)
		.flatMap(([name, value]) => (value === undefined ? [] : `${name}=${encodeValue(`${value}`)}`))
		.join('&')}`;

/** What a reply that is not the expected one means for the user. */
export function apiError(reply: ApiReply): StoreError {
	const { status } = reply;
	const message = messageOf(reply);
	if (status === 0) {
		// n8n puts a text of its own in place of a message that has such a code.
		return new StoreError(
			"n8n's API cannot be reached",
			`The call ended with ${String(reply.body)}. ${URL_FIX} If n8n has a proxy or SSRF protection, exempt that address.`,
		);
	}
	if (status === 401) {
		return new StoreError(
			'n8n does not accept the API key: it is wrong or has expired, or the API is switched off',
			`${NEW_KEY_FIX} If that page is missing, remove N8N_PUBLIC_API_DISABLED and restart n8n.`,
		);
	}
	if (status === 403) {
		return new StoreError(
			'The n8n API key lacks a scope',
			`Under Settings > n8n API, give it ${SCOPES.join(', ')}.`,
		);
	}
	if (status === 413) {
		return new StoreError(
			"A row is too large for n8n's API",
			'Raise N8N_PAYLOAD_SIZE_MAX, and the body limit of any proxy in front of n8n.',
		);
	}
	if (status < 400 || status === 404 || status === 405) {
		return new StoreError(
			"The base URL does not lead to n8n's API, or the API is switched off",
			`${URL_FIX} If it is right, remove N8N_PUBLIC_API_DISABLED and restart n8n.`,
		);
	}
	if (message.includes('size limit exceeded')) return new StoreFullError();
	return new StoreError(
		`n8n's Data Tables answered ${status}${message && ` (${message.slice(0, MAX_MESSAGE_LENGTH)})`}`,
		"Try again. If it goes on, look at n8n's log and its database.",
	);
}

/** A read that gets no reply is tried once more. A write is not, since it may have arrived. */
export async function request(send: SendToN8n, call: ApiRequest): Promise<ApiReply> {
	const reply = await send(call);
	return reply.status === 0 && call.method === 'GET' ? await send(call) : reply;
}

/** One page of a list. Another server's 200, such as a login page, is an error and not an empty list. */
export function pageOf(reply: ApiReply): { data: Json[]; nextCursor?: string | null } {
	const { body } = reply;
	if (!isSuccess(reply) || !isObject(body) || !Array.isArray(body.data)) throw apiError(reply);
	return body as { data: Json[] };
}
