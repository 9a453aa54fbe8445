// From an invoice back to its usage.
import { groupBy } from '../../collections';
import { Decimal, sum } from '../../decimal';
import type { InvoiceRef, Period, Tab } from '../../ledger/books/accounts';
import { DAYS, readEntries } from '../../ledger/books/entries';
import { openState } from '../../ledger/books/state';
import { inspect } from '../../ledger/books/transaction';
import { summariseUsage } from '../../ledger/customer-usage';
import type { Ledger } from '../../ledger/ledger';
import { LEAD_IN_MS } from '../../ledger/limits';
import { startOfDay, toDay, toIso } from '../../time';
import { requiredName } from '../../usage/values';
import { describeEvent, describeInvoice, readEvents } from './events';

export interface Invoiced {
	invoice: InvoiceRef;
	period?: Period;
	isClosing: boolean;
}

/** The invoices that the audit has seen, and the closing ones, newest first. */
export const invoicesIn = ({ periods, closings }: Tab): Invoiced[] =>
	[
		...periods.flatMap((period) =>
			(period.invoices ?? []).map((invoice) => ({ invoice, period, isClosing: false })),
		),
		...closings.flatMap(({ invoice, createdMs }) => {
			const period = periods.findLast((one) => one.startMs < createdMs && one.usage.length > 0);
			return invoice ? { invoice, period, isClosing: true } : [];
		}),
	].sort((a, b) => b.invoice.finalizedMs - a.invoice.finalizedMs);

/** By its number or ID. Gives nothing for one that is not finalised and audited, or no longer kept. */
export async function traceInvoice(ledger: Ledger, numberOrId: unknown) {
	const name = requiredName(numberOrId, 'The invoice', 'Give its number or ID.').toLowerCase();
	const isNamed = ({ invoice }: Invoiced) =>
		invoice.id.toLowerCase() === name || invoice.number.toLowerCase() === name;
	return await inspect(ledger, async (transaction) => {
		const state = await openState(transaction);
		const [tab, account] =
			state.accounts.tabs().find(([one]) => invoicesIn(one).some(isNamed)) ?? [];
		if (!tab || !account) return undefined;
		const { customer } = account;
		const { invoice, period, isClosing } = invoicesIn(tab).find(isNamed)!;
		const { startMs = invoice.finalizedMs, endMs = startMs, due = '0' } = period ?? {};
		// On a test clock, usage has other dates than its period.
		const fromMs = startOfDay((tab.testClockMs ? tab.firstSeenMs : startMs) - LEAD_IN_MS);
		const span = { fromMs, toMs: (tab.testClockMs ? state.now : endMs) + 1 };
		const [entries, events] = await Promise.all([
			readEntries(transaction, DAYS, { ...span, customer }),
			isClosing
				? []
				: readEvents(state, { customer, subscription: tab.id, fromMs: startMs, toMs: endMs }),
		]);
		const own = entries.filter(
			(one) => one.subscription === tab.id && one.periodStartMs === startMs,
		);
		const adjustments = tab.adjustments.filter((one) => one.invoice === invoice.id);
		const adjusted = sum(adjustments.map(({ amount }) => amount));
		return {
			...describeInvoice(invoice),
			currency: tab.currency,
			adjustment: adjusted.toFixed(),
			period_usage: due,
			/** Usage that came late and corrections, which go on a later invoice, and Stripe's rounding. */
			other_periods: new Decimal(invoice.amount).plus(adjusted).minus(due).toFixed(),
			stripe_customer_id: customer,
			subscription_id: tab.id,
			is_closing: isClosing,
			period_start: toIso(startMs),
			period_end: toIso(endMs),
			usage: summariseUsage(own),
			days: [...groupBy(own, (entry) => toDay(entry.timeMs))]
				.map(([day, same]) => ({ day, amount: sum(same.map((one) => one.amount)).toFixed() }))
				.sort((a, b) => a.day.localeCompare(b.day)),
			events: events.filter((one) => one.periodStartMs === startMs).map(describeEvent),
		};
	});
}

export type InvoiceTrace = NonNullable<Awaited<ReturnType<typeof traceInvoice>>>;
