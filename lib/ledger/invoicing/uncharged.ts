// A void credits the customer, which is wrong where they were never charged: the event was cancelled
// or refused, or the invoice was voided too. The two are set against each other, in either order.
import { removeWhere } from '../../collections';
import { Decimal } from '../../decimal';
import { startOfHour } from '../../time';
import type { Charge, Period, Tab, Uncharged } from '../books/accounts';
import type { State } from '../books/state';
import { addOwed } from './lines';

/** An event's charge has times of use only where they are not its own. */
export const withTimes = (charge: Charge): Charge => ({
	...charge,
	usedMs: charge.usedMs ?? [charge.timeMs, charge.timeMs],
});

export function noteUncharged(period: Period, charge: Charge, hold?: string): void {
	const { amount, usedMs } = charge;
	if (new Decimal(amount).gt(0)) (period.uncharged ??= []).push({ hold, amount, usedMs });
}

/** Its hold was released, to be billed or as billed some other way. */
export function noteCharged({ periods }: Tab, hold: string): void {
	for (const { uncharged = [] } of periods) removeWhere(uncharged, (one) => one.hold === hold);
}

/** A void from before the period's end was on the period's invoice, and is undone with it. */
function voidsOf(tab: Tab, period: Period, { usedMs }: Uncharged) {
	if (!usedMs) return period.takenBack?.filter(({ isAfterEnd }) => isAfterEnd) ?? [];
	return tab.periods
		.flatMap(({ takenBack = [] }) => takenBack)
		.filter(({ hourMs }) => hourMs >= startOfHour(usedMs[0]) && hourMs <= usedMs[1]);
}

function offset({ holds }: State, tab: Tab, period: Period, part: Uncharged): void {
	const before = part.amount;
	for (const voided of voidsOf(tab, period, part)) {
		const amount = Decimal.min(part.amount, voided.amount);
		for (const one of [part, voided]) one.amount = amount.neg().plus(one.amount).toFixed();
		addOwed(tab, amount);
	}
	const hold = part.amount !== before && holds.find(({ key }) => key === part.hold);
	if (!hold) return;
	hold.amount = part.amount;
	// What is left of it is no whole number of tokens.
	if (hold.charge) Object.assign(hold.charge, { amount: part.amount, model: '', quantity: '0' });
	if (part.amount === '0') removeWhere(holds, (one) => one === hold);
}

export function offsetVoids(state: State): void {
	for (const [tab] of state.accounts.tabs()) {
		for (const period of tab.periods) {
			for (const part of period.uncharged ?? []) offset(state, tab, period, part);
		}
	}
}
