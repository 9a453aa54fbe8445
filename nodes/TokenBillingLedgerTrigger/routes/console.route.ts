import { readLedgerCredential } from '../../../lib/ledger/store/credential';
import { showConsole } from '../../../lib/reports/console/show';
import { submitForm } from '../../../lib/reports/console/submit';
import { readFields, type Visit } from '../../../lib/reports/console/visit';
import { readSettings } from '../fields';
import type { Call, Route } from '../route';
import { siteOf } from '../site';

const visitOf = async ({ ledger, request, stripe, credential, context }: Call): Promise<Visit> => ({
	ledger,
	stripe: await stripe(),
	...siteOf({ context, credential }),
	secretHeader: readSettings(context).secretHeader,
	workflowUrl: `${context.getInstanceBaseUrl().replace(/\/$/, '')}/workflow/${context.getWorkflow().id}`,
	keyExpiresMs: readLedgerCredential(credential).keyExpiresAt,
	query: readFields(request.query),
});

export const consolePage: Route = {
	method: 'GET',
	path: 'console',
	isListed: true,
	secret: 'login',
	handle: async (call) => await showConsole(await visitOf(call)),
};

/** Its further proof is the signed token in each form. */
export const consoleForm: Route = {
	method: 'POST',
	path: 'console',
	secret: 'login',
	handle: async (call) => await submitForm(await visitOf(call), await call.request.fields()),
};
