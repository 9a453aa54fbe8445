import { listHeld as list, releaseHeld as release } from '../../../lib/ledger/held';
import type { Route } from '../route';

export const listHeld: Route = {
	method: 'GET',
	path: 'held',
	secret: 'admin',
	handle: async ({ ledger, request }) => ({ body: await list(ledger, request.query) }),
};

export const releaseHeld: Route = {
	method: 'POST',
	path: 'held/release',
	secret: 'admin',
	handle: async ({ ledger, request }) => ({ body: await release(ledger, await request.fields()) }),
};
