import { groupBy, uniqueBy } from '../../collections';
import { ID_RETENTION_MS } from '../../ledger/format-1/limits';
import { isManaged } from '../../billing/rate-card/ownership';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS, HOUR_MS, startOfHour } from '../../time';
import { planSubscriptionsIfAny } from '../../billing/subscriptions/find';
import { inParallel } from '../../in-parallel';
import { listMeters, type Meter } from '../../billing/meters';
import { meteredItems } from '../../billing/subscriptions/items';
import {
	isBilling,
	listSubscriptions,
	type Subscription,
} from '../../billing/subscriptions/subscription';
import { confirmMinutes } from './confirm-minutes';
import { judgeHour, leaveUndecided, type Verdict } from './judge-hour';
import {
	emptyHour,
	hourKey,
	type LedgerHour,
	ledgerHours,
	type LedgerRows,
	postedReceipts,
} from './ledger-hours';
import { notInvoiced } from './not-invoiced';
import { report } from './report';
import { stripeHours } from './stripe-hours';

/** Receipts of an older hour may be pruned, and Stripe's total would then seem too high. */
export const MAX_WINDOW_DAYS = ID_RETENTION_MS / DAY_MS - 2;

/** A wrong decision bills twice, so it waits this long for Stripe's summaries whatever the lag is set to. */
const MIN_DECISION_LAG_MS = HOUR_MS;

interface Span {
	windowMs: number;
	lagMs: number;
}

interface Window {
	startMs: number;
	endMs: number;
	/** Stripe's summaries may not yet hold what was sent after this. */
	settledMs: number;
	/** An event that was held after this is not decided yet. */
	decidableMs: number;
	/** The first hour whose receipts are surely all there. */
	oldestMs: number;
}

type Pair = Pick<LedgerHour, 'customer' | 'eventName'>;
const pairKey = ({ customer, eventName }: Pair) => JSON.stringify([customer, eventName]);

/** An old hour is due again while it has an event in doubt, or when late usage was posted to it. */
const isDue = (hour: LedgerHour, { startMs }: Window) =>
	hour.hourMs >= startMs || hour.changedMs >= startMs || hour.doubts.length > 0;

const mustWait = (hour: LedgerHour, { endMs, settledMs, decidableMs }: Window) =>
	hour.unsettled ||
	hour.hourMs >= endMs ||
	hour.changedMs > settledMs ||
	hour.doubts.some(({ heldMs }) => heldMs > decidableMs);

/** Stripe bills a subscriber's usage even where the ledger sent none, so those are read too. */
function subscribedPairs(
	subscriptions: Subscription[],
	meters: Meter[],
	known: LedgerHour[],
): Pair[] {
	const names = new Map(meters.map((meter) => [meter.id, meter.event_name]));
	const posted = new Set(known.map((hour) => hour.eventName));
	return subscriptions.flatMap((subscription) =>
		meteredItems(subscription).flatMap(({ meter, price }) => {
			const eventName = names.get(meter);
			const isOurs = eventName && (isManaged(price) || posted.has(eventName));
			return isOurs ? [{ customer: subscription.customer, eventName }] : [];
		}),
	);
}

function windowAt(now: number, { windowMs, lagMs }: Span): Window {
	const settledMs = now - lagMs;
	const oldestMs = startOfHour(now - (MAX_WINDOW_DAYS + 1) * DAY_MS);
	const startMs = Math.max(startOfHour(settledMs - windowMs), oldestMs);
	return {
		startMs,
		endMs: startOfHour(settledMs) + HOUR_MS,
		settledMs,
		decidableMs: now - MIN_DECISION_LAG_MS,
		oldestMs,
	};
}

/** Holds the ledger against Stripe's summaries, per customer, meter and hour. It writes nothing. */
export async function reconcile(stripe: StripeClient, rows: LedgerRows, span: Span) {
	const window = windowAt(stripe.connection.clock.now(), span);
	const { startMs, endMs, oldestMs } = window;
	const known = ledgerHours(rows);
	const all = [...known.values()];
	const due = all.filter((hour) => hour.hourMs >= oldestMs && isDue(hour, window));
	const dueByPair = groupBy(due, pairKey);
	const meters = await listMeters(stripe);
	const onPrices = await listSubscriptions(stripe);
	const pairs = uniqueBy<Pair>([...due, ...subscribedPairs(onPrices, meters, all)], pairKey);

	const verdicts = await inParallel(pairs, async (pair) => {
		const { customer, eventName } = pair;
		const hours = (dueByPair.get(pairKey(pair)) ?? []).filter((hour) => !mustWait(hour, window));
		const named = meters.filter((meter) => meter.event_name === eventName);
		const inStripe = await stripeHours(stripe, {
			customer,
			meters: named,
			startMs: Math.min(startMs, ...hours.map((hour) => hour.hourMs)),
			endMs,
		});
		const onlyInStripe = [...inStripe.byHour]
			.filter(([hourMs, value]) => hourMs >= startMs && !value.isZero())
			.filter(([hourMs]) => !known.has(hourKey(customer, eventName, hourMs)))
			.map(([hourMs]) => emptyHour(customer, eventName, hourMs));
		const judged: Verdict[] = [];
		for (const hour of [...hours, ...onlyInStripe]) {
			judged.push(await confirmMinutes(stripe, named, hour, judgeHour(hour, inStripe)));
		}
		return judged;
	});
	const tooOld = all
		.filter((hour) => hour.hourMs < oldestMs && hour.doubts.length > 0)
		.map((hour) => leaveUndecided(hour, 'The receipts of its hour may have been pruned'));
	const leftOut = due.filter((hour) => mustWait(hour, window)).length;
	const recent = postedReceipts(rows).filter((one) => Date.parse(one.recorded_at) >= startMs);
	const subscriptions = [...onPrices, ...(await planSubscriptionsIfAny(stripe))].filter(isBilling);
	const missed = notInvoiced(recent, subscriptions, meters);
	return report({ verdicts: [...verdicts.flat(), ...tooOld], leftOut, missed }, window);
}
