import { ifMissing } from '../../billing/stripe-values';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { ALERTS, raise } from '../books/alerts';
import { openBook, type Tie } from '../books/book';
import { HOLDS, removeHold } from '../books/holds';
import { transact, type Transaction } from '../books/transaction';
import type { Ledger } from '../ledger';

const isSameAccount = async (stripe: StripeClient, { isLive, anchorMeter }: Tie) =>
	isLive === stripe.connection.key.live &&
	(await stripe.get(path`/v1/billing/meters/${anchorMeter}`).catch(ifMissing)) !== undefined;

/** Prices, customers and held usage stay. What was billed in the sandbox, and its ids, do not. */
async function leaveSandbox(transaction: Transaction, isLive: boolean): Promise<void> {
	const book = await openBook(transaction);
	book.tie = undefined;
	book.openedMs = transaction.now;
	for (const hold of [...(await transaction.open(HOLDS))]) {
		if (hold.charge || hold.event) await removeHold(transaction, hold);
		else if (hold.cause === 'conflict') hold.release ??= {};
	}
	transaction.leaveAccount();
	const alerts = await transaction.open(ALERTS);
	alerts.length = 0;
	const alert = {
		key: `account ${transaction.writer}`,
		kind: 'account_changed',
		text: `The ledger has left its sandbox, and now bills in ${isLive ? 'live mode' : 'another sandbox'}.`,
		fix: 'Held usage is tried again. If real usage was billed in the sandbox, send it again.',
	};
	raise(alerts, { ...alert, severity: 'notice' }, transaction.now);
}

/** A ledger bills in one account and mode. It follows the key out of a sandbox, and never out of live mode. */
export const checkAccount = (ledger: Ledger, stripe: StripeClient | undefined): Promise<void> =>
	transact(ledger, async (transaction) => {
		const { tie } = await openBook(transaction);
		if (!tie) return;
		if (!stripe) {
			throw new BillingError(
				'This ledger bills in a Stripe account, and the node has no Stripe credential',
				'Pick the Stripe credential in this node.',
			);
		}
		if (await isSameAccount(stripe, tie)) return;
		const { live } = stripe.connection.key;
		if (!tie.isLive) return await leaveSandbox(transaction, live);
		throw new BillingError(
			`This ledger bills in a live Stripe account, and the key is ${live ? "another account's" : "a sandbox's"}`,
			"Put that account's live key back. Usage waits until then. To bill elsewhere, give the ledger credential another ledger name.",
		);
	});
