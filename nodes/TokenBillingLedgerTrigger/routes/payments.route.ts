// For the user's own server, which knows who is signed in.
import type { Json } from '../../../lib/collections';
import { setAutomaticTopUp } from '../../../lib/ledger/payments/automatic';
import { createSignUpLink, createTopUpLink } from '../../../lib/ledger/payments/links';
import { createStatementLink } from '../../../lib/reports/statement/link';
import type { Call, Route } from '../route';
import { siteOf, stripeOf } from '../site';

const post = (path: string, work: (call: Call, fields: Json) => Promise<object>): Route => ({
	method: 'POST',
	path,
	secret: 'admin',
	handle: async (call) => ({ body: await work(call, await call.request.fields()) }),
});

export const paymentRoutes = [
	post('links/sign-up', async (call, fields) =>
		createSignUpLink(call.ledger, await stripeOf(call), siteOf(call), fields),
	),
	post('links/top-up', async (call, fields) =>
		createTopUpLink(call.ledger, await stripeOf(call), siteOf(call), fields),
	),
	post('links/statement', (call, fields) => createStatementLink(call.ledger, siteOf(call), fields)),
	post('automatic-top-up', ({ ledger }, fields) => setAutomaticTopUp(ledger, fields)),
];
