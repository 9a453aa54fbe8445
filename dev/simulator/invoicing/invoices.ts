import type { Account, Stamp } from '../account/account';
import { seconds } from '../account/time';
import { embeddedList } from '../api/paging';
import { publishSnapshot } from '../webhooks/events';
import { type Draw, drawCredits } from './apply-credits';
import type { Period } from './cycle';
import type { Line } from './lines';

const EMBEDDED_LINES = 10;

/** What an invoice is made from. Its lines are worked out again when it finalises. */
export interface Bill {
	customer: string;
	currency: string;
	/** The id of its subscription or billing cadence. */
	source?: string;
	parent: object | null;
	period: Period;
	lines(receivedByMs?: number): Line[];
}

export interface Invoice extends Stamp, ReturnType<typeof figures> {
	status: 'draft' | 'open' | 'paid';
	billing_reason: string;
	customer: string;
	customer_name: string | null;
	customer_email: string | null;
	currency: string;
	number: string | null;
	hosted_invoice_url: string | null;
	attempt_count: number;
	next_payment_attempt: number | null;
	parent: object | null;
	period_start: number;
	period_end: number;
	status_transitions: { finalized_at: number | null; paid_at: number | null };
}

const total = (parts: Array<{ amount: number }>) =>
	parts.reduce((sum, { amount }) => sum + amount, 0);

const creditAmounts = (draws: Draw[]) =>
	draws.map(({ grant, amount }) => ({
		type: 'credit_balance_transaction',
		credit_balance_transaction: `cbtxn_${grant.id}`,
		amount,
	}));

function figures(id: string, bill: Bill, lines: Line[], draws: Draw[]) {
	const items = lines.map((line, index) => ({
		id: `il_${id}_${index}`,
		object: 'line_item',
		invoice: id,
		description: `${line.quantity} × ${line.billable.name}`,
		quantity: line.quantity,
		amount: line.amount,
		subtotal: line.amount,
		currency: bill.currency,
		period: line.period,
		pricing: line.billable.pricing,
		parent: line.billable.parent(line.proration),
		discount_amounts: [],
		taxes: [],
		pretax_credit_amounts: creditAmounts(draws.filter((draw) => draw.line === line)),
	}));
	const due = total(lines) - total(draws);
	return {
		lines: embeddedList(items, EMBEDDED_LINES, `/v1/invoices/${id}/lines`),
		subtotal: total(lines),
		subtotal_excluding_tax: total(lines),
		total_pretax_credit_amounts: creditAmounts(draws),
		total_discount_amounts: [],
		total_taxes: [],
		total: due,
		total_excluding_tax: due,
		amount_due: Math.max(0, due),
		amount_remaining: Math.max(0, due),
		amount_paid: 0,
		internal: { bill, items },
	};
}

function draft(account: Account, bill: Bill, reason: string): Invoice {
	const stamp = account.stamp(reason === 'upcoming' ? 'upcoming_in' : 'in', 'invoice');
	const { name, email } = account.customers.get(bill.customer);
	const lines = bill.lines(account.nowMs - account.settings.summaryLagMs);
	return account.invoices.add({
		...stamp,
		status: 'draft',
		billing_reason: reason,
		customer: bill.customer,
		customer_name: name,
		customer_email: email,
		currency: bill.currency,
		number: null,
		hosted_invoice_url: null,
		attempt_count: 0,
		next_payment_attempt: null,
		parent: bill.parent,
		period_start: bill.period.start,
		period_end: bill.period.end,
		status_transitions: { finalized_at: null, paid_at: null },
		...figures(stamp.id, bill, lines, drawCredits(account, bill, lines)),
	});
}

function finalise(account: Account, invoice: Invoice) {
	const { bill } = invoice.internal;
	const lines = bill.lines();
	const draws = drawCredits(account, bill, lines);
	for (const { grant, amount } of draws) grant.internal.remaining -= amount;
	Object.assign(invoice, figures(invoice.id, bill, lines, draws));
	invoice.status = 'open';
	invoice.number = invoice.id.toUpperCase();
	invoice.hosted_invoice_url = `https://invoice.stripe.example/${invoice.id}`;
	invoice.status_transitions.finalized_at = seconds(account.nowMs);
	publishSnapshot(account, 'invoice.finalized', invoice);
	if (invoice.amount_due === 0) settle(account, invoice, 'paid');
}

/** It shows the credits that would apply, and spends none. */
export const previewInvoice = (account: Account, bill: Bill) => draft(account, bill, 'upcoming');

export function invoiceNow(account: Account, bill: Bill, reason: string): Invoice {
	const invoice = draft(account, bill, reason);
	finalise(account, invoice);
	return invoice;
}

/** The invoice of a period that has ended. It takes that period's events until the grace ends. */
export function invoiceAfterGrace(account: Account, bill: Bill): Invoice {
	const invoice = draft(account, bill, 'subscription_cycle');
	account.schedule(account.nowMs + account.settings.gracePeriodMs, () =>
		finalise(account, invoice),
	);
	return invoice;
}

/** One attempt to collect an open invoice. */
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
	const { source = '' } = invoice.internal.bill;
	const subscription = account.subscriptions.has(source)
		? account.subscriptions.get(source)
		: undefined;
	if (subscription && subscription.status !== 'canceled') {
		subscription.status = outcome === 'paid' ? 'active' : 'past_due';
	}
	publishSnapshot(account, `invoice.${outcome}`, invoice);
}
