import { groupBy, uniqueBy } from '../../collections';
import { ID_RETENTION_MS } from '../../ledger/limits';
import { isManaged } from '../../rate-card/ownership';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS, HOUR_MS, startOfHour, toIso } from '../../time';
import { count } from '../../wording';
import { inParallel } from '../in-parallel';
import { listMeters, type Meter } from '../meters';
import { meteredItems } from '../items';
import { listSubscriptions } from '../subscriptions';
import { judgeHour, leaveUndecided, type Verdict } from './judge-hour';
import { emptyHour, hourKey, type LedgerHour, ledgerHours, type LedgerRows } from './ledger-hours';
import { stripeHours } from './stripe-hours';

/** Receipts of an older hour may be pruned, and Stripe's total would then seem too high. */
export const MAX_WINDOW_DAYS = ID_RETENTION_MS / DAY_MS - 2;

interface Span {
	windowMs: number;
	lagMs: number;
}

interface Window {
	startMs: number;
	endMs: number;
	/** Stripe's summaries may not yet hold what was sent after this. */
	settledMs: number;
	/** The first hour whose receipts are surely all there. */
	oldestMs: number;
}

type Pair = Pick<LedgerHour, 'customer' | 'eventName'>;
const pairKey = ({ customer, eventName }: Pair) => JSON.stringify([customer, eventName]);

/** An old hour is due again while it has an event in doubt, or when late usage was posted to it. */
const isDue = (hour: LedgerHour, { startMs }: Window) =>
	hour.hourMs >= startMs || hour.changedMs >= startMs || hour.doubts.length > 0;

const mustWait = (hour: LedgerHour, { endMs, settledMs }: Window) =>
	hour.unsettled || hour.hourMs >= endMs || hour.changedMs > settledMs;

/** Stripe bills a subscriber's usage even where the ledger sent none, so those are read too. */
async function subscribedPairs(
	stripe: StripeClient,
	meters: Meter[],
	known: LedgerHour[],
): Promise<Pair[]> {
	const names = new Map(meters.map((meter) => [meter.id, meter.event_name]));
	const posted = new Set(known.map((hour) => hour.eventName));
	return (await listSubscriptions(stripe)).flatMap((subscription) =>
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
	return { startMs, endMs: startOfHour(settledMs) + HOUR_MS, settledMs, oldestMs };
}

function report(verdicts: Verdict[], waiting: LedgerHour[], window: Window) {
	const differences = verdicts.flatMap((verdict) => verdict.differences);
	const decisions = verdicts.flatMap((verdict) => verdict.decisions);
	const undecided = verdicts.flatMap((verdict) => verdict.undecided);
	const [first] = differences;
	const sentences = [
		first
			? `Stripe differs from the ledger in ${differences.length} of ${count(verdicts.length, 'hourly total')}. For ${first.stripe_customer_id} on ${first.event_name} at ${first.hour} the ledger has ${first.ledger_value} and Stripe has ${first.stripe_value}. ${first.cause}.`
			: `No difference from Stripe in ${count(verdicts.length, 'hourly total')}.`,
		decisions.length > 0 && `Decided ${count(decisions.length, 'event')} in doubt.`,
		undecided.length > 0 && `Could not decide ${count(undecided.length, 'event')} in doubt.`,
		waiting.length > 0 && `Left out ${count(waiting.length, 'total')} as too recent or unsettled.`,
	];
	return {
		agrees: differences.length + undecided.length === 0,
		summary: sentences.filter(Boolean).join(' '),
		from: toIso(window.startMs),
		to: toIso(window.endMs),
		compared: verdicts.length,
		left_out: waiting.length,
		differences,
		decisions,
		undecided,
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
	const pairs = uniqueBy<Pair>([...due, ...(await subscribedPairs(stripe, meters, all))], pairKey);

	const verdicts = await inParallel(pairs, async (pair) => {
		const { customer, eventName } = pair;
		const hours = (dueByPair.get(pairKey(pair)) ?? []).filter((hour) => !mustWait(hour, window));
		const inStripe = await stripeHours(stripe, {
			customer,
			meters: meters.filter((meter) => meter.event_name === eventName),
			startMs: Math.min(startMs, ...hours.map((hour) => hour.hourMs)),
			endMs,
		});
		const onlyInStripe = [...inStripe.byHour]
			.filter(([hourMs, value]) => hourMs >= startMs && !value.isZero())
			.filter(([hourMs]) => !known.has(hourKey(customer, eventName, hourMs)))
			.map(([hourMs]) => emptyHour(customer, eventName, hourMs));
		return [...hours, ...onlyInStripe].map((hour) => judgeHour(hour, inStripe));
	});
	const tooOld = all
		.filter((hour) => hour.hourMs < oldestMs && hour.doubts.length > 0)
		.map((hour) => leaveUndecided(hour, 'The receipts of its hour may have been pruned'));
	const waiting = due.filter((hour) => mustWait(hour, window));
	return report([...verdicts.flat(), ...tooOld], waiting, window);
}
