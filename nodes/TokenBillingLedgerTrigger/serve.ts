import type { IWebhookFunctions, IWebhookResponseData } from 'n8n-workflow';
import { BillingError, explain } from '../../lib/errors';
import { readSecrets } from '../../lib/ledger/store/credential';
import { statusOf } from '../shared/http-status';
import { connectToLedger, optionalStripe } from '../shared/ledger';
import { LEDGER_CREDENTIAL } from '../shared/store';
import { denial, hasSecret } from './access';
import { readSettings } from './fields';
import { Refusal, requestOf } from './request';
import { type Reply, START_RUN } from './route';
import { endpoints } from './webhooks';

/** As on the pages that n8n sends for a webhook: they share its address, and must not act as it. */
const SANDBOX =
	'sandbox allow-downloads allow-forms allow-modals allow-popups allow-popups-to-escape-sandbox allow-scripts allow-top-navigation-by-user-activation';

/** What every route needs. It throws where the user has to mend the credential or the node. */
async function checkSetUp(context: IWebhookFunctions) {
	const credential = await context.getCredentials(LEDGER_CREDENTIAL);
	return {
		credential,
		secrets: readSecrets(credential),
		ledger: await connectToLedger(context, credential),
		secretHeader: readSettings(context).secretHeader,
	};
}

async function answer(context: IWebhookFunctions): Promise<Reply | typeof START_RUN> {
	const endpoint = endpoints.get(context.getWebhookName());
	if (!endpoint) return { status: 404, body: { error: 'There is no such route.' } };
	const setUp = await checkSetUp(context).catch((error: Error) => error);
	if (setUp instanceof Error) {
		const cause = setUp instanceof BillingError ? explain(setUp) : 'Pick its credential in n8n.';
		return { status: 503, body: { error: `The ledger is not set up. ${cause}` } };
	}
	const { route, path } = endpoint;
	const { credential, secrets, ledger, secretHeader } = setUp;
	const request = requestOf(context, path);
	const isAllowed =
		hasSecret(route, request.headers, secretHeader, secrets) ||
		(await route.isSigned?.(request, credential));
	if (!isAllowed) return denial(route, secretHeader);
	const stripe = () => optionalStripe(context);
	return await route.handle({ ledger, request, stripe, credential, context });
}

function replyTo(context: IWebhookFunctions, error: Error): Reply {
	if (!(error instanceof BillingError)) {
		// The message of an unforeseen error may quote the request, so only its place is logged.
		const frames = error.stack?.split('\n').filter((line) => /^\s+at .*:\d+\)?$/.test(line)) ?? [];
		context.logger.error([`Token Billing Ledger Trigger: ${error.name}`, ...frames].join('\n'));
		return { status: 500, body: { error: "The call failed. n8n's log says where." } };
	}
	const status = error instanceof Refusal ? error.status : statusOf(error);
	if (status === 503) context.logger.error(`Token Billing Ledger Trigger: ${explain(error)}`);
	return { status, body: { error: explain(error) } };
}

/** Answers by itself and never throws, since n8n would then save an execution. */
export async function serve(context: IWebhookFunctions): Promise<IWebhookResponseData> {
	const reply = await answer(context).catch((error: Error) => replyTo(context, error));
	const start = { workflowData: [[{ json: {} }]] };
	if (reply === START_RUN) return start;

	const { status = 200, headers, body } = reply;
	const response = context.getResponseObject().status(status);
	response.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff', ...headers });
	response.append('Content-Security-Policy', SANDBOX);
	if (typeof body === 'object') response.json(body);
	else response.end(body);
	return { noWebhookResponse: true, ...(reply.startsRun && start) };
}
