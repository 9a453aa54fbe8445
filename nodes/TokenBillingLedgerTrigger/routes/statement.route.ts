// For a customer's browser. The signature in the address is their proof.
import {
	type CustomerVisit,
	serveReturn,
	serveStatement,
} from '../../../lib/reports/statement/serve';
import type { Call, Route } from '../route';
import { siteOf, stripeOf } from '../site';

const visitOf = (call: Call): CustomerVisit => ({
	ledger: call.ledger,
	site: siteOf(call),
	query: call.request.query,
	stripe: () => stripeOf(call),
	log: (fault) => call.context.logger.error(`Token Billing Ledger Trigger: ${fault}`),
});

export const statementRoutes: Route[] = [
	{ method: 'GET', path: 'paid', secret: 'none', handle: (call) => serveReturn(visitOf(call)) },
	{
		method: 'GET',
		path: 'statement',
		secret: 'none',
		handle: (call) => serveStatement(visitOf(call)),
	},
	{
		method: 'POST',
		path: 'statement',
		secret: 'none',
		handle: async (call) => serveStatement(visitOf(call), await call.request.fields()),
	},
];
