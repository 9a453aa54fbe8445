import type { Account } from '../account/account';
import { seconds } from '../account/time';
import type { Cycle } from './cycle';
import { type Bill, invoiceAfterGrace, invoiceNow } from './invoices';
import { type Billable, feeLines, type Line, proratedFeeLines, usageLines } from './lines';

/** Recurring billing, as a subscription and a billing cadence both do it. */
export interface Schedule extends Pick<Bill, 'customer' | 'currency' | 'source' | 'parent'> {
	cycle: Cycle;
	/** Lines from changes within the period, which wait for the next invoice. */
	pending: Line[];
	ended: boolean;
	billables(): Billable[];
	/** Whether another period follows this one. */
	renews(): boolean;
}

export function upcomingBill(account: Account, schedule: Schedule): Bill {
	const { customer, cycle, pending } = schedule;
	const period = cycle.current;
	const billables = schedule.billables();
	const fixed = [...pending, ...(schedule.renews() ? feeLines(billables, cycle.next) : [])];
	return {
		...schedule,
		period,
		lines: (receivedByMs) => [
			...fixed,
			...usageLines(account, customer, billables, period, receivedByMs),
		],
	};
}

/** Invoices each period as the clock passes its end, then tells `onPeriodEnd`. */
export function startBilling(account: Account, schedule: Schedule, onPeriodEnd: () => void) {
	account.schedule(schedule.cycle.current.end * 1000, () => {
		if (schedule.ended) return;
		invoiceAfterGrace(account, upcomingBill(account, schedule));
		schedule.pending = [];
		schedule.ended = !schedule.renews();
		if (!schedule.ended) {
			schedule.cycle.roll();
			startBilling(account, schedule, onPeriodEnd);
		}
		onPeriodEnd();
	});
}

export function invoicePending(account: Account, schedule: Schedule, reason: string) {
	const now = seconds(account.nowMs);
	const lines = schedule.pending.splice(0);
	if (lines.length === 0) return;
	invoiceNow(
		account,
		{ ...schedule, period: { start: now, end: now }, lines: () => lines },
		reason,
	);
}

export function prorateFees(schedule: Schedule, billables: Billable[], from: number, sign: 1 | -1) {
	schedule.pending.push(...proratedFeeLines(billables, schedule.cycle, from, sign));
}

/** Bills the usage so far as a fixed amount. An event that arrives later for that time is lost. */
export function freezeUsage(account: Account, schedule: Schedule, billables: Billable[]) {
	const period = { start: schedule.cycle.current.start, end: seconds(account.nowMs) };
	const lines = usageLines(account, schedule.customer, billables, period);
	schedule.pending.push(...lines.filter(({ quantity }) => quantity > 0));
}
