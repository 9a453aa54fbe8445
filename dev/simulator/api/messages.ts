import { ParamError } from './errors';

export interface SimulatedRequest {
	method: string;
	/** With its query. */
	path: string;
	headers?: Record<string, string | string[] | undefined>;
	body?: string;
}

export interface Reply {
	status: number;
	/** Names are lower case. */
	headers: Record<string, string>;
	text: string;
}

export type Fields = Record<string, unknown>;

export interface LoggedRequest {
	method: string;
	/** Without its query. */
	path: string;
	query: string;
	/** The query and body. Those of a form are text, and its lists are keyed "0", "1" and so on. */
	params: Fields;
	/** Whether `params` came as JSON. */
	json: boolean;
	apiKey: string;
	apiVersion?: string;
	idempotencyKey?: string;
	connectAccount?: string;
	receivedMs: number;
	/** 0 while the call is open, and where its reply was lost. */
	status: number;
	errorCode?: string;
	replayed?: boolean;
	/** Why the body could not be read. */
	unreadable?: string;
}

export const isFields = (value: unknown): value is Fields =>
	typeof value === 'object' && value !== null && !Array.isArray(value);

export const isV2 = (request: { path: string }) => request.path.startsWith('/v2/');

function setField(root: Fields, name: string, value: string) {
	const steps = name.replaceAll(']', '').split('[');
	let parent = root;
	steps.forEach((step, depth) => {
		const key = step === '' ? String(Object.keys(parent).length) : step;
		const inner = depth === steps.length - 1 ? value : parent[key];
		const child = typeof inner === 'string' || isFields(inner) ? inner : Object.create(null);
		parent[key] = child;
		if (isFields(child)) parent = child;
		else if (depth < steps.length - 1) throw new ParamError(`Invalid hash: ${name}`);
	});
}

function parseForm(text: string): Fields {
	const fields: Fields = Object.create(null);
	for (const [name, value] of new URLSearchParams(text)) setField(fields, name, value);
	return JSON.parse(JSON.stringify(fields));
}

function parseJson(body: string, contentType = ''): Fields {
	if (!body) return {};
	if (!contentType.startsWith('application/json')) throw new Error('v2 takes application/json.');
	const fields: unknown = JSON.parse(body);
	if (!isFields(fields)) throw new Error('The body must be a JSON object.');
	return fields;
}

function keyOf(authorization = ''): string {
	const [scheme = '', secret = ''] = authorization.split(' ');
	if (scheme.toLowerCase() === 'bearer') return secret;
	return scheme === 'Basic' ? Buffer.from(secret, 'base64').toString().replace(/:.*/, '') : '';
}

export function readRequest(raw: SimulatedRequest, receivedMs: number): LoggedRequest {
	const headers = new Map<string, string>();
	for (const [name, value] of Object.entries(raw.headers ?? {})) {
		if (value) headers.set(name.toLowerCase(), String(value));
	}
	const [path = '', query = ''] = raw.path.split(/\?(.*)/s);
	const request: LoggedRequest = {
		method: raw.method,
		path,
		query,
		params: {},
		json: isV2({ path }) && raw.method === 'POST',
		apiKey: keyOf(headers.get('authorization')),
		apiVersion: headers.get('stripe-version'),
		idempotencyKey: headers.get('idempotency-key'),
		connectAccount: headers.get('stripe-account') ?? headers.get('stripe-context'),
		receivedMs,
		status: 0,
	};
	try {
		request.params = request.json
			? parseJson(raw.body ?? '', headers.get('content-type'))
			: parseForm(`${query}&${raw.body ?? ''}`);
	} catch (error) {
		request.unreadable = (error as Error).message;
	}
	return request;
}

export const jsonReply = (status: number, body: unknown, headers = {}): Reply => ({
	status,
	headers,
	text: JSON.stringify(body),
});
