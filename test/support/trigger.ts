// The ledger's trigger on a loopback port, with a stand-in for the little that n8n does around it.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { at } from '../../lib/usage/path';
import { StripeRestrictedKeyApi } from '../../credentials/StripeRestrictedKeyApi.credentials';
import { TokenBillingLedgerApi } from '../../credentials/TokenBillingLedgerApi.credentials';
import { parseJson } from '../../lib/json';
import { TokenBillingLedgerTrigger } from '../../nodes/TokenBillingLedgerTrigger/TokenBillingLedgerTrigger.node';
import { endpoints } from '../../nodes/TokenBillingLedgerTrigger/webhooks';

const PREFIX = '/webhook/token-billing/';
const credentialTypes = {
	stripeRestrictedKeyApi: new StripeRestrictedKeyApi(),
	tokenBillingLedgerApi: new TokenBillingLedgerApi(),
};

async function httpRequestWithAuthentication(type, request, { credentialsDecrypted }) {
	const { url, method, headers, body } = await credentialTypes[type].authenticate(
		credentialsDecrypted.data,
		request,
	);
	const reply = await fetch(url, { method, headers, body });
	const text = await reply.text();
	return {
		statusCode: reply.status,
		headers: Object.fromEntries(reply.headers),
		body: parseJson(text) ?? text,
	};
}

/** The methods of Express that the trigger calls. */
const withExpress = (response) =>
	Object.assign(response, {
		status: (statusCode) => Object.assign(response, { statusCode }),
		set: (headers) => response.setHeaders(new Map(Object.entries(headers))),
		append: (name, value) => response.appendHeader(name, value),
		json: (body) =>
			response.setHeader('content-type', 'application/json').end(JSON.stringify(body)),
	});

/**
 * `api` is from `useDataTablesApi`, and `simulator` gives the trigger a Stripe credential. A test may
 * set `parameters`, and `credential` to change fields of the ledger's. A started run answers 202.
 */
export function useTrigger(api, simulator = undefined) {
	const node = new TokenBillingLedgerTrigger();
	const fresh = () => ({ parameters: {}, credential: {}, log: [], started: [] });
	const trigger = {
		...fresh(),
		url: '',
		/** With the secret named, `intake` or `admin`, in the usual header. An object is sent as JSON. */
		call(path, { secret = undefined, body = undefined, headers = {}, ...init } = {}) {
			const isRaw = body === undefined || typeof body === 'string' || ArrayBuffer.isView(body);
			return fetch(trigger.url + path, {
				method: body === undefined ? 'GET' : 'POST',
				body: isRaw ? body : JSON.stringify(body),
				headers: {
					'content-type': 'application/json',
					...(secret && { 'x-billing-secret': api.credential()[`${secret}Secret`] }),
					...headers,
				},
				...init,
			});
		},
	};

	const server = createServer(async (request, response) => {
		const { pathname, searchParams } = new URL(request.url, trigger.url);
		const [name] =
			[...endpoints].find(
				([, { route, path }]) => route.method === request.method && PREFIX + path === pathname,
			) ?? [];
		const incoming = Object.assign(request, {
			query: Object.fromEntries(searchParams),
			contentType: request.headers['content-type']?.split(';')[0],
			readRawBody: async () => void (incoming.rawBody ??= await buffer(request)),
		});
		const { workflowData } = await node.webhook.call({
			getWebhookName: () => name,
			getNodeWebhookUrl: (webhook) => trigger.url + endpoints.get(webhook).path,
			getNode: () => ({ credentials: simulator && { stripeRestrictedKeyApi: { id: '1' } } }),
			getNodeParameter: (path, fallback) => at(trigger.parameters, path) ?? fallback,
			getCredentials: async (type) =>
				type === 'tokenBillingLedgerApi'
					? api.credential(trigger.credential)
					: simulator.credential(),
			getInstanceBaseUrl: () => new URL('/', trigger.url).href,
			getWorkflow: () => ({ id: 'w1' }),
			getRequestObject: () => incoming,
			getResponseObject: () => withExpress(response),
			logger: { error: (line) => trigger.log.push(line) },
			helpers: { httpRequestWithAuthentication },
		});
		if (!workflowData) return;
		trigger.started.push(workflowData);
		if (!response.headersSent) response.writeHead(202).end();
	});
	beforeAll(async () => {
		await once(server.listen(0, '127.0.0.1'), 'listening');
		trigger.url = `http://127.0.0.1:${server.address().port}${PREFIX}`;
	});
	beforeEach(() => void Object.assign(trigger, fresh()));
	afterAll(() => server.close().closeAllConnections());
	return trigger;
}
