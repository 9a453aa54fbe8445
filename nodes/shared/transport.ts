import type {
	ICredentialsDecrypted,
	IExecuteFunctions,
	IHookFunctions,
	ILoadOptionsFunctions,
	IN8nHttpFullResponse,
	INodeCredentialDescription,
	IWebhookFunctions,
} from 'n8n-workflow';
import { sleep } from 'n8n-workflow';
import { StripeClient } from '../../lib/stripe/client';
import { readCredential } from '../../lib/stripe/credential';
import type { Clock, HttpReply, NoReply, Send } from '../../lib/stripe/http';

const CREDENTIAL = 'stripeRestrictedKeyApi';

/** Spread it into an object literal in a node's `credentials`: n8n's lint cannot read a bare name. */
export const stripeCredential: INodeCredentialDescription = { name: CREDENTIAL, required: true };

const TIMEOUT_MS = 30_000;
const CANCEL_CHECK_MS = 100;
const NEVER_CONNECTED = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN'];

export type Context =
	IExecuteFunctions | ILoadOptionsFunctions | IHookFunctions | IWebhookFunctions;

const clockFor = (signal?: AbortSignal): Clock => ({
	now: () => Date.now(),
	async sleep(ms) {
		for (let left = ms; left > 0 && !signal?.aborted; left -= CANCEL_CHECK_MS) {
			await sleep(Math.min(left, CANCEL_CHECK_MS));
		}
	},
});

const toReply = ({ statusCode, headers, body }: IN8nHttpFullResponse): HttpReply => ({
	status: statusCode,
	headers,
	body,
});

/** Keeps the code alone: the error of an HTTP client holds the request, and so the key. */
export function noReply(error: {
	httpCode?: string;
	code?: string;
	cause?: { code?: string };
}): NoReply {
	const problem = error.cause?.code ?? error.httpCode ?? error.code ?? 'no reply';
	return { status: 0, problem, mayHaveArrived: !NEVER_CONNECTED.includes(problem) };
}

/** The one way from a node to Stripe: n8n's HTTP helper, which honours the host's proxy settings. */
export async function connectToStripe(context: Context): Promise<StripeClient> {
	const data = await context.getCredentials(CREDENTIAL);
	const { key, urls, connect } = readCredential(data);
	const signal =
		'getExecutionCancelSignal' in context ? context.getExecutionCancelSignal() : undefined;
	// Given the credential, n8n does not read and decrypt it again for each request.
	const credentialsDecrypted: ICredentialsDecrypted = { id: '', name: '', type: CREDENTIAL, data };

	const send: Send = async ({ method, path, headers, body, streamToken }) =>
		await context.helpers.httpRequestWithAuthentication
			.call(
				context,
				CREDENTIAL,
				{
					method,
					url: (streamToken ? urls.stream : urls.api) + path,
					headers: streamToken ? { ...headers, Authorization: `Bearer ${streamToken}` } : headers,
					body,
					timeout: TIMEOUT_MS,
					returnFullResponse: true,
					ignoreHttpStatusErrors: true,
					disableFollowRedirect: true,
				},
				{ credentialsDecrypted },
			)
			.then(toReply, noReply);

	return new StripeClient({ send, clock: clockFor(signal), key, connect, signal });
}
