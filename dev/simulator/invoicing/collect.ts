import type { Account } from '../account/account';
import { seconds } from '../account/time';
import { charge, defaultCard } from '../cards/charge';
import { publishSnapshot } from '../webhooks/events';
import type { Invoice } from './invoices';

export const cardFor = (account: Account, invoice: Invoice) =>
	defaultCard(account, {
		customer: invoice.customer,
		default_payment_method:
			invoice.default_payment_method ?? invoice.internal.bill.terms().default_payment_method,
	});

function updateSubscription(account: Account, invoice: Invoice, isPaid: boolean) {
	const { source = '' } = invoice.internal.bill;
	if (!account.subscriptions.has(source)) return;
	const subscription = account.subscriptions.get(source);
	const { status, internal } = subscription;
	if (internal.schedule.ended || status === 'trialing') return;
	if (isPaid) subscription.status = 'active';
	else if (status !== 'incomplete') subscription.status = 'past_due';
}

/** Records one attempt to collect an open invoice. */
export function settle(account: Account, invoice: Invoice, outcome: 'paid' | 'payment_failed') {
	if (invoice.status !== 'open')
		throw new Error(`The invoice ${invoice.id} is ${invoice.status}, not open.`);
	invoice.attempt_count++;
	if (outcome === 'paid') {
		Object.assign(invoice, {
			status: 'paid',
			amount_paid: invoice.amount_due,
			amount_remaining: 0,
		});
		invoice.status_transitions.paid_at = seconds(account.nowMs);
	}
	account.customers.get(invoice.customer).delinquent = outcome !== 'paid';
	updateSubscription(account, invoice, outcome === 'paid');
	publishSnapshot(account, `invoice.${outcome}`, invoice);
}

/** Charges the default card, if the invoice is open and is not one to be sent. */
export function collect(account: Account, invoice: Invoice) {
	if (invoice.status !== 'open' || invoice.collection_method === 'send_invoice') return;
	const card = cardFor(account, invoice);
	const outcome = card && charge(account, card, invoice.amount_due);
	settle(account, invoice, outcome === 'working' ? 'paid' : 'payment_failed');
	if (outcome === 'needsAuthentication') {
		publishSnapshot(account, 'invoice.payment_action_required', invoice);
	}
}

/** Gives back the credit and the balance that the invoice used. */
export function voidInvoice(account: Account, invoice: Invoice) {
	for (const { grant, amount } of invoice.internal.draws) grant.internal.remaining += amount;
	account.customers.get(invoice.customer).balance += invoice.amount_due - invoice.total;
	invoice.status = 'void';
	invoice.status_transitions.voided_at = seconds(account.nowMs);
	publishSnapshot(account, 'invoice.voided', invoice);
	return invoice;
}
