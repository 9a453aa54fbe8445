// Finds the finalised invoices of a period that has ended.
import type Stripe from 'stripe';
import { finalise, linesOf, listInvoices } from '../../billing/invoices/read';
import type { Decimal } from '../../decimal';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../time';
import type { InvoiceRef, Period, Tab } from '../books/accounts';
import { endedOnSchedule } from '../invoicing/periods';

/** Stripe's longest grace period, and a day. */
export const LONGEST_WAIT_MS = 4 * DAY_MS;

/** Stripe drafts a period's invoice well within this time of its end. */
const DRAFT_DELAY_MS = 12 * HOUR_MS;

export interface Invoiced {
	invoice: Stripe.Invoice;
	lines: Stripe.InvoiceLineItem[];
}

const createdMs = ({ created }: Stripe.Invoice) => created * SECOND_MS;

export const refOf = (invoice: Stripe.Invoice, amount: Decimal): InvoiceRef => ({
	id: invoice.id,
	number: invoice.number ?? invoice.id,
	status: invoice.status ?? '',
	finalizedMs: (invoice.status_transitions.finalized_at ?? invoice.created) * SECOND_MS,
	amount: amount.toFixed(),
});

/** Cancelling a subscription stops its drafts for good, and their usage would be on no invoice. */
const isStranded = (tab: Tab, invoice: Stripe.Invoice) =>
	tab.endedMs !== undefined &&
	invoice.status === 'draft' &&
	invoice.auto_advance === false &&
	// One from before an upgrade may have been left on purpose.
	!tab.periods.some(({ isInherited, endMs }) => isInherited && endMs >= tab.endedMs!);

export async function readInvoices(
	stripe: StripeClient,
	tab: Tab,
	sinceMs: number,
): Promise<Invoiced[]> {
	const all: Invoiced[] = [];
	for (const listed of await listInvoices(stripe, tab, sinceMs)) {
		const invoice = isStranded(tab, listed) ? await finalise(stripe, listed) : listed;
		all.push({ invoice, lines: invoice.status === 'draft' ? [] : await linesOf(stripe, invoice) });
	}
	return all;
}

export const isInPeriod = (
	{ period: { start } }: Stripe.InvoiceLineItem,
	{ startMs, endMs }: Period,
) => start * SECOND_MS >= startMs && start * SECOND_MS < Math.max(endMs, startMs + 1);

/** The invoice that the period's end made, while it can still be changed. */
export const draftOf = ({ endMs }: Period, invoices: Invoiced[]): string | undefined =>
	invoices.find(
		({ invoice }) =>
			invoice.status === 'draft' &&
			invoice.billing_reason === 'subscription_cycle' &&
			createdMs(invoice) >= endMs &&
			createdMs(invoice) < endMs + DRAFT_DELAY_MS,
	)?.invoice.id;

/** Whether Stripe has finalised all that it ever will for the period. */
export function isComplete(
	tab: Tab,
	period: Period,
	invoices: Invoiced[],
	clockMs: number,
): boolean {
	const since = (ms: number) => invoices.filter(({ invoice }) => createdMs(invoice) >= ms);
	const closing = since(period.endMs - MINUTE_MS).filter(
		({ invoice }) => invoice.billing_reason !== 'subscription_create',
	);
	const isOwnDraft = ({ invoice }: Invoiced) =>
		invoice.status === 'draft' && createdMs(invoice) < period.endMs + DRAFT_DELAY_MS;
	if (since(period.startMs + MINUTE_MS).some(isOwnDraft)) return false;
	if (closing.some(({ invoice }) => createdMs(invoice) >= period.endMs)) return true;
	// Cancelling at once makes its invoice in the same call, or none.
	const wasCutOff =
		tab.endedMs !== undefined && period.endMs >= tab.endedMs && !endedOnSchedule(tab);
	return wasCutOff || clockMs > period.endMs + LONGEST_WAIT_MS;
}
