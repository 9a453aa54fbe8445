// An invoice can be voided long after its audit. Its usage is then on no invoice, and so is held.
import type Stripe from 'stripe';
import { INVOICES } from '../../billing/invoices/read';
import { idOf } from '../../billing/stripe-values';
import { groupBy } from '../../collections';
import type { Decimal } from '../../decimal';
import { sum } from '../../decimal';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS, HOUR_MS, toUnixSeconds } from '../../time';
import type { InvoiceRef, Period, Tab } from '../books/accounts';
import type { State } from '../books/state';
import { addOwed, bareCharge } from '../invoicing/lines';
import { lastEnded } from '../invoicing/periods';
import { holdCharge } from '../post/hold-event';

const INTERVAL_MS = DAY_MS - HOUR_MS / 2;

const standingRefs = ({ periods, closings }: Tab): InvoiceRef[] =>
	[
		...periods.flatMap(({ invoices = [] }) => invoices),
		...closings.flatMap(({ invoice }) => invoice ?? []),
	].filter(({ isWithdrawn }) => !isWithdrawn);

/** Takes all that an invoice had of the tab out of what counts as invoiced. */
function withdraw(tab: Tab, invoice: string): Decimal {
	const refs = standingRefs(tab).filter(({ id }) => id === invoice);
	const items = tab.adjustments.filter((one) => one.isAudited && one.invoice === invoice);
	const total = sum([...refs, ...items].map(({ amount }) => amount));
	for (const ref of refs) Object.assign(ref, { status: 'void', isWithdrawn: true });
	for (const item of items) item.amount = '0';
	return total;
}

/** Stripe gives back the credit that a voided invoice drew, so that is read again. */
function forgetDraws(period: Period): void {
	period.isInWallet = undefined;
	if (period.credit) period.credit.drawn = undefined;
}

export function holdVoided(
	state: State,
	owner: { tab: Tab; customer: string },
	invoices: Stripe.Invoice[],
): void {
	const { tab } = owner;
	for (const { id, number } of invoices.filter(({ status }) => status === 'void')) {
		const amount = withdraw(tab, id);
		if (amount.isZero()) continue;
		const own = tab.periods.find((period) => period.invoices?.some((one) => one.id === id));
		if (own) forgetDraws(own);
		if (amount.lt(0)) {
			addOwed(tab, amount);
			continue;
		}
		const period = own ?? lastEnded(tab, state.now);
		const reason = `The invoice ${number ?? id} was voided, so its usage is not charged. Release it to bill it on the next invoice, with the decision "discard" to waive it, or with "delivered" if you have invoiced it by hand.`;
		const charge = bareCharge(amount, period ? period.endMs - 1 : state.now);
		holdCharge(state, { ...owner, period }, charge, { cause: 'not_invoiced', reason });
	}
}

/** One read a day, for the whole account. */
export async function findVoided(state: State, stripe: StripeClient): Promise<void> {
	const { accounts, book, now } = state;
	if (!book.tie || now - (book.tie.voidsReadMs ?? 0) < INTERVAL_MS) return;
	const invoiced = accounts.tabs().filter(([tab]) => standingRefs(tab).length > 0);
	if (invoiced.length === 0) return;
	const sinceMs = invoiced.reduce((ms, [tab]) => Math.min(ms, tab.periods[0]?.startMs ?? ms), now);
	const query = { status: 'void', created: { gte: toUnixSeconds(sinceMs) } };
	const voided = await stripe.list<Stripe.Invoice>(INVOICES, query);
	const byCustomer = groupBy(voided, ({ customer }) => idOf(customer ?? ''));
	for (const [tab, { customer }] of invoiced)
		holdVoided(state, { tab, customer }, byCustomer.get(customer) ?? []);
	book.tie.voidsReadMs = now;
}
