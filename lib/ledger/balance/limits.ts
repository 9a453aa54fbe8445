// What is left of each limit that a customer has, before reservations.
import { DateTime } from 'luxon';
import { type Decimal, sum, ZERO } from '../../decimal';
import { DAY_MS, startOfDay } from '../../time';
import { countsTokens } from '../../usage/rate-class';
import type { Period, Tab } from '../books/accounts';
import type { Entry } from '../books/entries';
import { currentPeriod, runningTab } from '../invoicing/standing';
import type { Ledger } from '../ledger';
import type { Limit as Budget } from '../manage/settings';
import { balanceOf, heldAmount, prepaidTab } from './balance';
import { addUp, type Spend, spendByCustomer, spendIn } from './spending';
import type { Position } from './position';

const LONGEST_MONTH_MS = 32 * DAY_MS;

export interface Limit {
	reason: 'no_credit' | Budget;
	unit: keyof Spend;
	left: Decimal;
}

const heldIn = ({ state, identity, tally }: Position) =>
	heldAmount(state.holds, identity.customer).plus(tally.held);

/** The prepaid balance, with all acknowledged usage taken off. */
export const liveBalance = (position: Position): Decimal =>
	balanceOf(position.state, position.tally.account).minus(heldIn(position));

/** The journal is summed for all customers at once, and only when somebody has such a budget. */
async function spentSince(ledger: Ledger, position: Position, unit: 'day' | 'month') {
	const { snapshot, state, identity, tally } = position;
	const start = DateTime.fromMillis(state.now, { zone: 'utc' }).startOf(unit);
	const span = { fromMs: start.toMillis(), toMs: startOfDay(state.now) };
	const isCounted = ({ timeMs, subscription }: Entry) =>
		timeMs >= span.fromMs && !subscription === identity.isFree;
	const name = `spent ${span.fromMs} ${span.toMs} ${identity.isFree}`;
	const booked = await snapshot.part(ledger, name, (transaction) =>
		spendByCustomer(transaction, state.tables, span, isCounted),
	);
	const waiting = spendIn(state.tables, tally.entries.filter(isCounted));
	return addUp([waiting, booked.get(identity.customer) ?? { amount: ZERO, tokens: ZERO }]);
}

export const spentIn = ({ due, usage }: Period): Spend => ({
	amount: sum([due]),
	tokens: sum(usage.filter(([, , type]) => countsTokens(type)).map(([, , , quantity]) => quantity)),
});

/** A month is the billing period, or the calendar's where there is none or it is longer. */
export function monthlyPeriodOf(tab: Tab | undefined, now: number): Period | undefined {
	const period = tab && currentPeriod(tab, now);
	return period && period.endMs - period.startMs <= LONGEST_MONTH_MS ? period : undefined;
}

async function spentThisMonth(ledger: Ledger, position: Position): Promise<Spend> {
	const { state, tally, identity } = position;
	const tab = identity.isFree ? undefined : runningTab(tally.account.tabs, state.now);
	const period = monthlyPeriodOf(tab, state.now);
	return period ? spentIn(period) : await spentSince(ledger, position, 'month');
}

export async function limitsOf(ledger: Ledger, position: Position): Promise<Limit[]> {
	const { identity, tally, state } = position;
	const { daily_budget, monthly_budget, monthly_tokens } = identity.budgets;
	const today = daily_budget && (await spentSince(ledger, position, 'day'));
	const month = (monthly_budget ?? monthly_tokens) && (await spentThisMonth(ledger, position));
	const limits: Limit[] = [];
	const add = (reason: Budget, unit: keyof Spend, spent?: Spend) => {
		const budget = identity.budgets[reason];
		const held = unit === 'amount' ? heldIn(position) : 0;
		if (budget && spent) limits.push({ reason, unit, left: budget.minus(spent[unit]).minus(held) });
	};
	if (!identity.isFree && prepaidTab(tally.account, state.now)) {
		limits.push({ reason: 'no_credit', unit: 'amount', left: liveBalance(position) });
	}
	add('monthly_budget', 'amount', month);
	add('monthly_tokens', 'tokens', month);
	add('daily_budget', 'amount', today);
	return limits;
}
