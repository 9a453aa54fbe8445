// What a closing invoice leaves for the operator to do.
import { Decimal } from '../../decimal';
import { formatAmount } from '../../pricing/currency';
import type { InvoiceRef, Tab } from '../books/accounts';
import { raise } from '../books/alerts';
import type { State } from '../books/state';
import { runningTab } from '../invoicing/standing';

export function alertClosing(state: State, tab: Tab, customer: string, ref: InvoiceRef): void {
	const { alerts, accounts, now } = state;
	const { currency } = tab;
	const amount = new Decimal(ref.amount);
	const money = `${formatAmount(amount.abs(), currency)} ${currency}`;
	const common = { kind: 'closing_invoice', customer, amount: amount.abs().toFixed(), currency };
	// A subscription's discount cannot be put on an invoice of its own.
	if (tab.collection.hasDiscount) {
		const text = `The closing invoice ${ref.number} of ${customer}, for ${money}, lacks the discount of the subscription ${tab.id}.`;
		const fix = 'Settle the difference in Stripe, for example with a credit note.';
		raise(
			alerts,
			{ ...common, key: `undiscounted ${ref.id}`, severity: 'problem', text, fix },
			now,
		);
	}
	if (amount.lt(0) && !runningTab(accounts.get(customer)?.tabs, now)) {
		const text = `The closing invoice ${ref.number} credits ${money} to the Stripe balance of ${customer}, who has no subscription to spend it on.`;
		const fix = 'Refund it in Stripe, and take it off their balance there.';
		raise(alerts, { ...common, key: `overpaid ${ref.id}`, severity: 'notice', text, fix }, now);
	}
}
