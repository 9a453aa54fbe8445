import { isObject } from '../collections';

export interface StripeRequest {
	method: 'GET' | 'POST' | 'DELETE';
	/** Build one that holds an id with the `path` tag. */
	path: string;
	/** The query of a GET or DELETE, or the body of a POST: a form for v1 and JSON for v2. */
	params?: object;
	idempotencyKey?: string;
	/** Replaces the credential's version, for preview calls. */
	apiVersion?: string;
	/** Sends the call to the stream host, with this session token in place of the key. */
	streamToken?: string;
}

interface HttpRequest {
	method: StripeRequest['method'];
	/** With its query. */
	path: string;
	headers: Record<string, string>;
	body?: string;
	streamToken?: string;
}

export interface HttpReply {
	status: number;
	/** Names are lower case. */
	headers: Record<string, unknown>;
	body: unknown;
}

export interface NoReply {
	status: 0;
	problem: string;
	/** False only where no connection was made. */
	mayHaveArrived: boolean;
}

/** Adds the host and the key, and makes one attempt. It does not throw for a status or a lost reply. */
export type Send = (request: HttpRequest) => Promise<HttpReply | NoReply>;

export interface Clock {
	now(): number;
	/** Ends early, without throwing, when the work is cancelled. */
	sleep(ms: number): Promise<void>;
}

export const isReply = (reply: HttpReply | NoReply): reply is HttpReply => reply.status !== 0;

export const isSuccess = (reply: HttpReply | NoReply): reply is HttpReply & { status: 200 } =>
	reply.status >= 200 && reply.status < 300;

/** Stripe gave the answer that it had saved under the idempotency key. */
export const isReplay = (reply: HttpReply | NoReply): boolean =>
	isReply(reply) && reply.headers['idempotent-replayed'] === 'true';

/** A template tag that keeps each value inside its own path segment. */
export const path = (parts: TemplateStringsArray, ...values: string[]): string =>
	String.raw(parts, ...values.map((value) => encodeURIComponent(value).replace(/^\.+$/, '_')));

function formFields(name: string, value: unknown): Array<[string, string]> {
	if (value === undefined) return [];
	if (!Array.isArray(value) && !isObject(value)) return [[name, String(value ?? '')]];
	return Object.entries(value).flatMap(([key, inner]) =>
		formFields(name ? `${name}[${key}]` : key, inner),
	);
}

const toForm = (params: object): string => new URLSearchParams(formFields('', params)).toString();

export function encode(request: StripeRequest): HttpRequest {
	const { method, params = {}, streamToken } = request;
	const headers: Record<string, string> = {};
	if (request.idempotencyKey) headers['Idempotency-Key'] = request.idempotencyKey;
	if (request.apiVersion) headers['Stripe-Version'] = request.apiVersion;
	if (method !== 'POST') {
		const query = toForm(params);
		return { method, headers, path: query ? `${request.path}?${query}` : request.path };
	}
	const json = request.path.startsWith('/v2/');
	headers['Content-Type'] = json ? 'application/json' : 'application/x-www-form-urlencoded';
	const body = json ? JSON.stringify(params) : toForm(params);
	return { method, headers, path: request.path, body, streamToken };
}
