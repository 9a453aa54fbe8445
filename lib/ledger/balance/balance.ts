// A prepaid balance: the customer's credit, less all usage that it has not paid for yet.
import { PREPAID } from '../../billing/plans/order';
import { Decimal, sum } from '../../decimal';
import { MINUTE_MS } from '../../time';
import type { Account, Period, Tab } from '../books/accounts';
import type { Cause, Hold } from '../books/holds';
import type { State } from '../books/state';
import type { Grant, Wallet } from '../books/wallet';
import { clockOf, periodAt } from '../invoicing/periods';
import { onMeters, runningTab } from '../invoicing/standing';

/** Stripe's clock can be ahead of ours, and a grant that it has just made counts at once. */
const CLOCK_MARGIN_MS = 5 * MINUTE_MS;

/** Usage that is held for these is billed once the cause is mended, so it is spent already. */
const BILLED_LATER: Cause[] = ['two_subscriptions', 'in_future', 'rejected', 'not_invoiced'];

export const isBilledLater = ({ cause }: Pick<Hold, 'cause'>) => BILLED_LATER.includes(cause);

export const isPrepaid = (tab: Tab): boolean => tab.metadata[PREPAID] === 'true';

export function prepaidTab(account: Account | undefined, now: number): Tab | undefined {
	const tab = runningTab(account?.tabs, now);
	return tab && isPrepaid(tab) ? tab : undefined;
}

export const heldAmount = (holds: Hold[], customer: string): Decimal =>
	sum(
		holds
			.filter((hold) => hold.customer === customer && isBilledLater(hold))
			.map(({ amount }) => amount ?? 0),
	);

/** The order in which Stripe spends grants. */
const bySpendingOrder = (a: Grant, b: Grant) =>
	a.priority - b.priority ||
	(a.expiresMs ?? Number.MAX_SAFE_INTEGER) - (b.expiresMs ?? Number.MAX_SAFE_INTEGER) ||
	a.effectiveMs - b.effectiveMs;

/** An invoice moves its usage out of the balance in the same commit as the credit that it drew. */
const isUnpaid = (period: Period, wallet?: Wallet) =>
	wallet?.readMs ? !period.isInWallet : !period.auditedMs;

const comingIn = (state: State, period: Period): Decimal =>
	onMeters(state, period).minus(period.invoicedEarly ?? 0);

/** What each invoice to come will charge, by the end of its period, soonest first. */
function billsOf(state: State, { tabs, wallet }: Account, currency: string, endMs: number) {
	const own = tabs.filter((tab) => tab.currency === currency);
	const bills = new Map([[endMs, sum(own.map(({ owed }) => owed))]]);
	for (const period of own.flatMap(({ periods }) => periods)) {
		if (!isUnpaid(period, wallet)) continue;
		bills.set(period.endMs, comingIn(state, period).plus(bills.get(period.endMs) ?? 0));
	}
	return [...bills].sort(([a], [b]) => a - b);
}

const paysAt = (
	{ effectiveMs, expiresMs = Infinity }: Pick<Grant, 'effectiveMs' | 'expiresMs'>,
	periodEndMs: number,
) => effectiveMs <= periodEndMs && periodEndMs < expiresMs;

/** What voids have taken off the period's draft invoice. It is below zero. */
const offDraftOf = ({ adjustments }: Tab, { endMs }: Period): Decimal =>
	sum(
		adjustments.filter((one) => one.draft && one.periodEndMs === endMs).map(({ amount }) => amount),
	);

/** What the draft invoice of a period that has ended is about to charge to the card. */
export function overspentIn(state: State, { grants }: Wallet, tab: Tab, period: Period): Decimal {
	const credit = sum(grants.filter((one) => paysAt(one, period.endMs)).map(({ left }) => left));
	return Decimal.max(0, comingIn(state, period).minus(credit).plus(offDraftOf(tab, period)));
}

/** It is negative where more was used than paid for. Held usage is left to the caller. */
export function balanceOf(state: State, account: Account): Decimal {
	const { wallet, tabs } = account;
	const tab = runningTab(account.tabs, state.now);
	const clockMs = tab ? clockOf(tab, state.now) : state.now;
	const endMs = tab ? periodAt(tab, clockMs).endMs : clockMs;
	const currency = tab?.currency ?? wallet?.currency ?? '';
	const credit = wallet?.currency === currency ? wallet : undefined;
	const prices = new Set(tabs.flatMap(({ items }) => items.map(({ price }) => price)));
	const grants = (credit?.grants ?? [])
		.filter((grant) => grant.isOwn || (grant.prices?.some((id) => prices.has(id)) ?? true))
		.sort(bySpendingOrder)
		.map((grant) => ({ ...grant, left: new Decimal(grant.left) }));
	const payingAt = (periodEndMs: number) =>
		grants.filter(
			(grant) => paysAt(grant, periodEndMs) && grant.effectiveMs <= clockMs + CLOCK_MARGIN_MS,
		);

	// No grant pays an invoice item, and a prepaid customer gets one only for what was overspent.
	const audited = new Set(
		tab?.periods.flatMap(({ invoices = [] }) => invoices.map(({ id }) => id)),
	);
	const items =
		tab?.adjustments.filter((one) => !one.isAudited && !audited.has(one.invoice ?? '')) ?? [];
	let uncovered = sum(items.map(({ amount }) => Decimal.max(0, amount)));
	for (const own of tabs) {
		for (const period of own.periods.filter((one) => isUnpaid(one, wallet)))
			uncovered = uncovered.plus(offDraftOf(own, period));
	}
	for (const [periodEndMs, amount] of billsOf(state, account, currency, endMs)) {
		let rest = amount;
		for (const grant of rest.gt(0) ? payingAt(periodEndMs) : []) {
			const drawn = Decimal.min(grant.left, rest);
			[grant.left, rest] = [grant.left.minus(drawn), rest.minus(drawn)];
		}
		uncovered = uncovered.plus(rest);
	}
	return sum(payingAt(endMs).map(({ left }) => left))
		.plus(sum(credit?.toGrant.map(({ amount }) => amount) ?? []))
		.minus(credit?.toTakeBack ?? 0)
		.minus(uncovered);
}

/** What can be taken back. Credit that expires was a gift, and is left alone. */
export function unspentOf(state: State, account: Account, wallet: Wallet): Decimal {
	const lasting = wallet.grants.filter(({ expiresMs }) => expiresMs === undefined);
	const paid = sum([
		...lasting.map(({ left }) => left),
		...wallet.toGrant.map((one) => one.amount),
	]);
	return Decimal.max(0, Decimal.min(balanceOf(state, account), paid.minus(wallet.toTakeBack)));
}
