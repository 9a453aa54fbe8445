import { PREPAID } from '../../billing/plans/order';
import { BillingError, quote } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { adopt } from '../balance/adopt';
import { readCreditOf } from '../balance/read-credit';
import { openState } from '../books/state';
import { transact } from '../books/transaction';
import { runningTab } from '../invoicing/standing';
import type { Ledger } from '../ledger';
import { checkMode } from './payments';

/** From then on the check allows only what the customer's credit covers, this period's usage included. */
export const setPrepaid = (
	ledger: Ledger,
	stripe: StripeClient,
	customer: string,
	isPrepaid: boolean,
) =>
	transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		checkMode(state.book, stripe);
		const account = state.accounts.get(customer);
		const tab = runningTab(account?.tabs, state.now);
		if (!account || !tab) {
			throw new BillingError(`${quote(customer)} has no subscription`, 'Subscribe them first.');
		}
		const metadata = { [PREPAID]: isPrepaid ? 'true' : '' };
		await stripe.post(path`/v1/subscriptions/${tab.id}`, { metadata });
		await adopt(state, stripe, customer);
		await readCreditOf(state, stripe, account);
	});
