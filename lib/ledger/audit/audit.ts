import { BillingError, explain } from '../../errors';
import { inParallel } from '../../in-parallel';
import type { StripeClient } from '../../stripe/client';
import { HOUR_MS, toIso } from '../../time';
import type { Period, Tab } from '../books/accounts';
import { raise } from '../books/alerts';
import { noteProblem, runIn } from '../books/book';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import { UNCHECKED } from '../invoicing/lines';
import { clockOf, hasEnded } from '../invoicing/periods';
import { learnTariff } from '../invoicing/tariffs';
import type { Ledger } from '../ledger';
import { auditAdjustments } from './adjustments';
import { Comparison } from './compare';
import { isItemLine, priceOfLine } from './invoice-lines';
import { draftOf, isComplete, LONGEST_WAIT_MS, readInvoices } from './invoices';
import { findVoided, holdVoided } from './voided';

const TABS_PER_RUN = 1000;

/** With a long grace period, asking each hour would use up Stripe's allowance of reads. */
const HOURLY_TRIES = 4;
const LATER_TRIES_MS = 6 * HOUR_MS;

export const awaitsAudit = (period: Period): boolean =>
	!period.auditedMs && (period.isWatched === true || period.lines.length > 0);

const isDue = ({ audit }: Period, now: number) =>
	!audit || audit.tries < HOURLY_TRIES || now - audit.triedMs >= LATER_TRIES_MS;

async function auditTab(
	state: State,
	stripe: StripeClient,
	tab: Tab,
	customer: string,
	periods: Period[],
) {
	const { now, book } = state;
	const invoices = await readInvoices(
		stripe,
		tab,
		Math.min(...periods.map(({ startMs }) => startMs)),
	);
	for (const line of tab.pricingPlan ? [] : invoices.flatMap(({ lines }) => lines)) {
		const price = !isItemLine(line) && priceOfLine(line);
		if (price) await learnTariff(stripe, book.tie!, price);
	}
	auditAdjustments(state, tab, customer, invoices);
	for (const period of periods) {
		if (isComplete(tab, period, invoices, clockOf(tab, now))) {
			new Comparison(state, { tab, customer }, period, invoices).run();
			period.audit = undefined;
			continue;
		}
		period.audit = {
			tries: (period.audit?.tries ?? 0) + 1,
			triedMs: now,
			draft: draftOf(period, invoices),
		};
		if (clockOf(tab, now) < period.endMs + LONGEST_WAIT_MS) continue;
		const alert = {
			key: `invoice ${tab.id} ${period.startMs} draft`,
			kind: 'invoice_difference',
			text: `The invoice of ${tab.id} for the period to ${toIso(period.endMs).slice(0, 10)} is still a draft.`,
			fix: 'Finalise it in Stripe. It stays a draft while the subscription is unpaid or its collection is paused.',
		};
		raise(
			state.alerts,
			{ ...alert, severity: 'problem', customer, amount: period.due, currency: tab.currency },
			now,
		);
	}
	holdVoided(
		state,
		{ tab, customer },
		invoices.map(({ invoice }) => invoice),
	);
}

/** Compares each period that has ended with its invoices, once those are final. */
export const auditInvoices = (ledger: Ledger, stripe: StripeClient, runId: string): Promise<void> =>
	transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		const { now } = state;
		const work = state.accounts.tabs().flatMap(([tab, { customer }]) => {
			const periods = tab.periods.filter(
				(period) => awaitsAudit(period) && hasEnded(tab, period, now),
			);
			const isNow = tab.id !== UNCHECKED && periods.some((period) => isDue(period, now));
			return isNow ? [{ tab, customer, periods }] : [];
		});
		const note = (error: unknown) => {
			if (!(error instanceof BillingError)) throw error;
			const problem = `An invoice could not be audited. ${explain(error)}`;
			noteProblem(runIn(state.book, runId, now), problem);
		};
		await inParallel(work.slice(0, TABS_PER_RUN), ({ tab, customer, periods }) =>
			auditTab(state, stripe, tab, customer, periods).catch(note),
		);
		await findVoided(state, stripe).catch(note);
	});
