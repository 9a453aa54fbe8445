import type { Account, Stamp } from '../account/account';
import { DAY_MS, seconds } from '../account/time';
import type { Metadata } from '../api/metadata';
import { publishSnapshot } from '../webhooks/events';
import { collect, settle } from './collect';
import type { Period } from './cycle';
import { type Figures, figures } from './figures';
import { type InvoiceItem, itemLine, pendingItems } from './invoice-items';
import type { Line } from './lines';

/** How an invoice is to be paid. */
export interface Terms {
	collection_method: 'charge_automatically' | 'send_invoice';
	days_until_due: number | null;
	default_payment_method: string | null;
	automatic_tax: { enabled: boolean };
}

/** What an invoice is made from. Its lines are worked out again when it finalises. */
export interface Bill {
	customer: string;
	currency: string;
	/** The id of its subscription or billing cadence. */
	source?: string;
	parent: object | null;
	period: Period;
	terms(): Terms;
	lines(receivedByMs?: number): Line[];
}

type Amounts = Figures['shown'];

export interface Invoice extends Stamp, Amounts, Omit<Terms, 'days_until_due'> {
	status: 'draft' | 'open' | 'paid' | 'void';
	billing_reason: string;
	/** Whether Stripe finalises and collects it without being asked. */
	auto_advance: boolean;
	customer: string;
	customer_name: string | null;
	customer_email: string | null;
	currency: string;
	description: string | null;
	number: string | null;
	hosted_invoice_url: string | null;
	attempt_count: number;
	next_payment_attempt: number | null;
	due_date: number | null;
	ending_balance: number | null;
	parent: object | null;
	period_start: number;
	period_end: number;
	status_transitions: Record<'finalized_at' | 'paid_at' | 'voided_at', number | null>;
	test_clock: string | null;
	metadata: Metadata;
	internal: { bill: Bill; invoiceItems: InvoiceItem[] } & Pick<Figures, 'items' | 'draws'>;
}

const visibleMs = (account: Account) => account.realMs - account.settings.summaryLagMs;

export function refreshDraft(account: Account, invoice: Invoice, byMs = visibleMs(account)) {
	const { bill, invoiceItems } = invoice.internal;
	const lines = [...invoiceItems.map(itemLine), ...bill.lines(byMs)];
	const { shown, ...internal } = figures(account, invoice.id, bill, lines);
	Object.assign(invoice.internal, internal);
	return Object.assign(invoice, shown);
}

/** A draft takes the items that are pending when it is made, and no later ones. */
export function draft(
	account: Account,
	bill: Bill,
	reason: string,
	invoiceItems = pendingItems(account, bill),
): Invoice {
	const isPreview = reason === 'upcoming';
	const stamp = account.stamp(isPreview ? 'upcoming_in' : 'in', 'invoice');
	const { name, email, test_clock } = account.customers.get(bill.customer);
	const { collection_method, days_until_due, default_payment_method, automatic_tax } = bill.terms();
	if (!isPreview) for (const item of invoiceItems) item.invoice = stamp.id;
	if (!isPreview && bill.source && account.subscriptions.has(bill.source)) {
		account.subscriptions.get(bill.source).latest_invoice = stamp.id;
	}
	const invoice = account.invoices.add({
		...stamp,
		status: 'draft',
		billing_reason: reason,
		auto_advance: true,
		collection_method,
		default_payment_method: bill.source ? null : default_payment_method,
		automatic_tax,
		customer: bill.customer,
		customer_name: name,
		customer_email: email,
		currency: bill.currency,
		description: null,
		number: null,
		hosted_invoice_url: null,
		attempt_count: 0,
		next_payment_attempt: null,
		due_date: days_until_due === null ? null : stamp.created + seconds(days_until_due * DAY_MS),
		ending_balance: null,
		parent: bill.parent,
		period_start: bill.period.start,
		period_end: bill.period.end,
		status_transitions: { finalized_at: null, paid_at: null, voided_at: null },
		test_clock,
		metadata: {},
		...figures(account, stamp.id, bill, []).shown,
		internal: { bill, invoiceItems, items: [], draws: [] },
	});
	return refreshDraft(account, invoice);
}

/** What cannot be charged, such as a negative total, goes to the customer's balance. */
export function finalise(account: Account, invoice: Invoice) {
	refreshDraft(account, invoice, Infinity);
	for (const { grant, amount } of invoice.internal.draws) grant.internal.remaining -= amount;
	invoice.ending_balance = invoice.starting_balance + invoice.total - invoice.amount_due;
	account.customers.get(invoice.customer).balance = invoice.ending_balance;
	invoice.status = 'open';
	invoice.number = invoice.id.toUpperCase();
	invoice.hosted_invoice_url = `https://invoice.stripe.example/${invoice.id}`;
	invoice.status_transitions.finalized_at = seconds(account.nowMs);
	publishSnapshot(account, 'invoice.finalized', invoice);
	if (invoice.amount_due === 0) settle(account, invoice, 'paid');
	return invoice;
}

/** It shows the credits that would apply, and spends none. */
export const previewInvoice = (account: Account, bill: Bill) => draft(account, bill, 'upcoming');

/** After the delay, finalises and collects the invoice, unless `auto_advance` is off by then. */
export function advanceLater(account: Account, invoice: Invoice, delayMs: number) {
	account.schedule(account.nowMs + delayMs, () => {
		if (!invoice.auto_advance || !account.invoices.has(invoice.id)) return;
		if (invoice.status === 'draft') finalise(account, invoice);
		if (invoice.attempt_count === 0) collect(account, invoice);
	});
}
