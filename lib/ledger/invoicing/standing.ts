// How much of what a subscription owes is on a finalised invoice, and how much is on its way there.
import { Decimal, sum, ZERO } from '../../decimal';
import { awaitsAudit } from '../audit/audit';
import type { Period, Tab } from '../books/accounts';
import type { State } from '../books/state';
import { chargeFor } from './lines';
import { clockOf, endOf, periodAt } from './periods';
import { isRunning } from './route';

export const currentPeriod = (tab: Tab, now: number): Period => periodAt(tab, clockOf(tab, now));

export const runningTab = (tabs: Tab[] = [], now: number): Tab | undefined =>
	tabs.findLast((tab) => isRunning(tab, now));

export const onMeters = (state: State, { lines }: Period): Decimal =>
	sum(lines.map((line) => chargeFor(state, line, new Decimal(line.quantity))));

/** Usage and the fee, before proration, credit, discounts and tax. A last invoice has no fee. */
export function nextInvoiceOf(state: State, tab: Tab): Decimal {
	const period = currentPeriod(tab, state.now);
	const items = tab.adjustments.filter((one) => !one.isClosed && one.periodEndMs >= period.endMs);
	const fee = endOf(tab) > period.endMs ? (tab.fee ?? 0) : 0;
	return sum([onMeters(state, period), tab.owed, fee, ...items.map(({ amount }) => amount)]);
}

export interface Standing {
	period: Period;
	invoiced: Decimal;
	/** What is due beyond these two is held, was written off, or was lost to rounding. */
	toBeInvoiced: Decimal;
}

/** The part of `amount` that fits between zero and `room`, whichever their sign. */
function fitted(amount: Decimal, room: Decimal): Decimal {
	if (amount.isZero() || room.isZero() || amount.isNegative() !== room.isNegative()) return ZERO;
	return amount.abs().lt(room.abs()) ? amount : room;
}

/**
 * Late usage and corrections go on a later invoice than their own period's. So the sum of all
 * invoices is exact, and where it differs from what is due, the periods whose own invoices differ
 * the same way bear that, the newest first.
 */
export function standingsOf(state: State, tab: Tab): Standing[] {
	const all = tab.periods.map((period): Standing => {
		const due = new Decimal(period.due);
		return awaitsAudit(period)
			? { period, invoiced: ZERO, toBeInvoiced: due }
			: { period, invoiced: due, toBeInvoiced: ZERO };
	});
	const ended = all.filter(({ period }) => !awaitsAudit(period)).reverse();
	const ownOf = ({ invoices = [] }: Period) =>
		sum(invoices.filter(({ status }) => status !== 'void').map(({ amount }) => amount));
	const isInvoiced = (one: Tab['adjustments'][number]) => one.isAudited && one.invoice;

	let excess = sum([
		...tab.periods.map(ownOf),
		...tab.adjustments.filter(isInvoiced).map(({ amount }) => amount),
		...tab.closings.map(({ invoice }) => (invoice && !invoice.isWithdrawn ? invoice.amount : 0)),
	]).minus(sum(all.map(({ invoiced }) => invoiced)));
	let coming = sum([
		tab.owed,
		...tab.periods.filter(awaitsAudit).map((period) => onMeters(state, period)),
		...tab.adjustments.filter((one) => !one.isAudited).map(({ amount }) => amount),
		...tab.closings.map(({ invoice, amount }) => (invoice ? 0 : amount)),
	]).minus(sum(all.map(({ toBeInvoiced }) => toBeInvoiced)));

	for (const one of ended) {
		const gap = fitted(excess, ownOf(one.period).minus(one.period.due));
		if (gap.isZero()) continue;
		one.invoiced = one.invoiced.plus(gap);
		one.toBeInvoiced = fitted(coming, gap.neg());
		[excess, coming] = [excess.minus(gap), coming.minus(one.toBeInvoiced)];
	}
	const [settled, last] = [ended[0] ?? all[0], all.findLast(({ period }) => period.due !== '0')];
	if (settled && !excess.isZero()) settled.invoiced = settled.invoiced.plus(excess);
	const pending = last ?? all.at(-1);
	if (pending && !coming.isZero()) pending.toBeInvoiced = pending.toBeInvoiced.plus(coming);
	return all;
}
