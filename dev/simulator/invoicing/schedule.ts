import type { Account } from '../account/account';
import { seconds } from '../account/time';
import { collect } from './collect';
import type { Cycle, Period } from './cycle';
import { pendingItems } from './invoice-items';
import { advanceLater, type Bill, draft, finalise } from './invoices';
import { type Billable, feeLines, type Line, proratedFeeLines, usageLines } from './lines';

/** Recurring billing, as a subscription and a billing cadence both do it. */
export interface Schedule extends Omit<Bill, 'period' | 'lines'> {
	cycle: Cycle;
	/** Lines from changes within the period, which wait for the next invoice. */
	pending: Line[];
	/** Whether its prices changed in this period, which costs the period its grace. */
	pricesChanged?: boolean;
	ended: boolean;
	billables(): Billable[];
	/** Whether another period follows this one. */
	renews(): boolean;
	onPeriodEnd(): void;
}

/** Usage in a trial is shown and costs nothing. */
function usageOf(account: Account, schedule: Schedule, billables: Billable[], period: Period) {
	const { inTrial } = schedule.cycle;
	return (receivedByMs?: number) =>
		usageLines(account, schedule.customer, billables, period, receivedByMs).map((line) =>
			inTrial ? { ...line, amount: 0 } : line,
		);
}

export function upcomingBill(account: Account, schedule: Schedule): Bill {
	const { cycle, pending } = schedule;
	const period = cycle.current;
	const billables = schedule.billables();
	const fixed = [...pending, ...(schedule.renews() ? feeLines(billables, cycle.next) : [])];
	const usage = usageOf(account, schedule, billables, period);
	return { ...schedule, period, lines: (receivedByMs) => [...fixed, ...usage(receivedByMs)] };
}

/** Makes the period's invoice, which takes that period's events until the grace ends. */
export function closePeriod(account: Account, schedule: Schedule) {
	const bill = upcomingBill(account, schedule);
	if (schedule.pricesChanged) {
		const lines = bill.lines();
		bill.lines = () => lines;
	}
	const invoice = draft(account, bill, 'subscription_cycle');
	advanceLater(account, invoice, account.settings.gracePeriodMs);
	schedule.pending = [];
	schedule.pricesChanged = false;
	schedule.ended = !schedule.renews();
	if (!schedule.ended) {
		schedule.cycle.roll();
		awaitPeriodEnd(account, schedule);
	}
	schedule.onPeriodEnd();
}

/** Call it again whenever the end of the period moves. */
export function awaitPeriodEnd(account: Account, schedule: Schedule) {
	const { end } = schedule.cycle.current;
	account.schedule(end * 1000, () => {
		if (!schedule.ended && schedule.cycle.current.end === end) closePeriod(account, schedule);
	});
}

/** What an invoice made at this moment would hold, apart from pending invoice items. */
export function pendingBill(account: Account, schedule: Schedule): Bill {
	const now = seconds(account.nowMs);
	const lines = [...schedule.pending];
	return { ...schedule, period: { start: now, end: now }, lines: () => lines };
}

/** Finalises an invoice for what is pending, if anything is. */
export function finalisePending(account: Account, schedule: Schedule, reason: string) {
	if (schedule.pending.length + pendingItems(account, schedule).length === 0) return undefined;
	const bill = pendingBill(account, schedule);
	schedule.pending = [];
	return finalise(account, draft(account, bill, reason));
}

export function invoicePending(account: Account, schedule: Schedule, reason: string) {
	const invoice = finalisePending(account, schedule, reason);
	if (invoice) collect(account, invoice);
}

export function prorateFees(schedule: Schedule, billables: Billable[], from: number, sign: 1 | -1) {
	if (schedule.cycle.inTrial) return;
	schedule.pending.push(...proratedFeeLines(billables, schedule.cycle, from, sign));
}

/** Bills the usage so far as a fixed amount. An event that arrives later for that time is lost. */
export function freezeUsage(account: Account, schedule: Schedule, billables: Billable[]) {
	const period = { start: schedule.cycle.current.start, end: seconds(account.nowMs) };
	const lines = usageOf(account, schedule, billables, period)();
	schedule.pending.push(...lines.filter(({ quantity }) => quantity > 0));
}
