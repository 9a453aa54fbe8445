// Stripe makes no invoice and keeps no credit for a customer who was deleted.
import { Decimal } from '../../decimal';
import { formatAmount } from '../../pricing/currency';
import { balanceOf } from '../balance/balance';
import { settleInWallet } from '../balance/remainder';
import type { Account, Tab } from '../books/accounts';
import { raise } from '../books/alerts';
import type { State } from '../books/state';
import { bareCharge } from '../invoicing/lines';
import { lastEnded } from '../invoicing/periods';
import { holdCharge } from '../post/hold-event';

const REASON =
	'The customer was deleted in Stripe, so nothing more can be invoiced to them. Release it with the decision "discard", or with "delivered" if you have invoiced it some other way.';

function alertOwedTo(state: State, customer: string, amount: Decimal, currency: string): void {
	const alert = {
		key: `deleted ${customer} ${amount}`,
		kind: 'customer_deleted',
		text: `${customer} was deleted in Stripe, and is owed ${formatAmount(amount, currency)} ${currency}.`,
		fix: 'Refund it in Stripe, or grant it to their new customer as credit.',
		...{ customer, amount: amount.toFixed(), currency },
	};
	raise(state.alerts, { ...alert, severity: 'problem' }, state.now);
}

/** For an amount that was on its way to an invoice. */
export function giveUp(state: State, owner: { tab: Tab; customer: string }, amount: string): void {
	const owed = new Decimal(amount);
	if (owed.lt(0)) alertOwedTo(state, owner.customer, owed.neg(), owner.tab.currency);
	if (!owed.gt(0)) return;
	const period = lastEnded(owner.tab, state.now);
	holdCharge(state, { ...owner, period }, bareCharge(owed, state.now), {
		cause: 'not_invoiced',
		reason: REASON,
	});
}

/** Their credit pays for their last usage, and the operator is told of the rest. */
export function closeWallet(state: State, account: Account): void {
	const { customer, wallet, tabs } = account;
	if (!wallet) return;
	for (const tab of tabs) settleInWallet(state, account, tab);
	const left = balanceOf(state, account);
	if (left.gt(0)) alertOwedTo(state, customer, left, wallet.currency);
	account.wallet = undefined;
}
