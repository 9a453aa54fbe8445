import type { Account } from '../account/account';
import { HOUR_MS, seconds } from '../account/time';
import { oneOf, type Read } from '../api/params';
import { cardError, charge, defaultCard, noCardError } from '../cards/charge';
import { collect, voidInvoice } from '../invoicing/collect';
import { previewInvoice } from '../invoicing/invoices';
import { finalisePending, pendingBill } from '../invoicing/schedule';
import type { Subscription } from './subscription';

const INCOMPLETE_MS = 23 * HOUR_MS;

export const payment_behavior = oneOf(
	'allow_incomplete',
	'default_incomplete',
	'error_if_incomplete',
);

export type PaymentBehavior = Read<typeof payment_behavior>;

/** Refuses a call whose invoice could not be paid, where Stripe does. No charge, no test. */
export function checkPayable(
	account: Account,
	subscription: Subscription,
	behaviour: PaymentBehavior = 'allow_incomplete',
) {
	if (subscription.collection_method === 'send_invoice' || behaviour === 'default_incomplete')
		return;
	const card = defaultCard(account, subscription);
	if (card?.internal.kind === 'working') return;
	const due = previewInvoice(account, pendingBill(account, subscription.internal.schedule));
	if (due.amount_due === 0) return;
	if (!card) throw noCardError();
	if (behaviour === 'error_if_incomplete') {
		throw cardError(charge(account, card, due.amount_due), 'subscription');
	}
}

/** A subscription is incomplete until its first invoice is paid, and expires if it never is. */
export function invoiceFirst(
	account: Account,
	subscription: Subscription,
	behaviour?: PaymentBehavior,
) {
	const { schedule } = subscription.internal;
	const invoice = finalisePending(account, schedule, 'subscription_create');
	if (invoice?.status !== 'open' || invoice.collection_method === 'send_invoice') return;
	subscription.status = 'incomplete';
	if (behaviour !== 'default_incomplete') collect(account, invoice);
	account.schedule(account.nowMs + INCOMPLETE_MS, () => {
		if (subscription.status !== 'incomplete') return;
		schedule.ended = true;
		subscription.status = 'incomplete_expired';
		subscription.ended_at = seconds(account.nowMs);
		if (invoice.status === 'open') voidInvoice(account, invoice);
	});
}
