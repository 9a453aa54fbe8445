import { BillingError } from '../../../lib/errors';
import { check as decide } from '../../../lib/ledger/balance/check';
import { readCheck } from '../../../lib/ledger/balance/check-request';
import { Refusal } from '../request';
import type { Route } from '../route';

/** Once the request is read, any fault means that the ledger cannot say, and never that it is bad. */
function cannotAnswer(error: unknown): never {
	throw error instanceof BillingError ? new Refusal(503, error.message, error.fix) : error;
}

export const check: Route = {
	method: 'POST',
	path: 'check',
	isListed: true,
	secret: 'intake',

	async handle({ ledger, request, stripe }) {
		const asked = await readCheck(await request.fields(), ledger.now());
		return { body: await decide(ledger, asked, stripe).catch(cannotAnswer) };
	},
};
