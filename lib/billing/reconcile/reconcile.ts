import { groupBy, uniqueBy } from '../../collections';
import { ID_RETENTION_MS } from '../../ledger/limits';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS, HOUR_MS, startOfHour, toIso } from '../../time';
import { inParallel } from '../in-parallel';
import { listMeters, type Meter } from '../meters';
import { listSubscriptions, meteredItems } from '../subscriptions';
import { count } from '../wording';
import { judgeHour, leaveUndecided, type Verdict } from './judge-hour';
import { emptyHour, hourKey, type LedgerHour, ledgerHours, type LedgerRows } from './ledger-hours';
import { stripeHours } from './stripe-hours';

/** Receipts of an older hour may be pruned, and Stripe's total would then seem too high. */
export const MAX_WINDOW_DAYS = ID_RETENTION_MS / DAY_MS - 2;

interface Window {
	startMs: number;
	endMs: number;
	/** Stripe's summaries may not yet hold what was sent after this. */
	settledMs: number;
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
async function subscribedPairs(stripe: StripeClient, ours: Meter[]): Promise<Pair[]> {
	const names = new Map(ours.map((meter) => [meter.id, meter.event_name]));
	return (await listSubscriptions(stripe)).flatMap((subscription) =>
		meteredItems(subscription).flatMap(({ meter }) => {
			const eventName = names.get(meter);
			return eventName ? [{ customer: subscription.customer, eventName }] : [];
		}),
	);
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
export async function reconcile(
	stripe: StripeClient,
	rows: LedgerRows,
	{ windowMs, lagMs }: { windowMs: number; lagMs: number },
) {
	const now = stripe.connection.clock.now();
	const endMs = startOfHour(now - lagMs);
	const oldestMs = startOfHour(now - (MAX_WINDOW_DAYS + 1) * DAY_MS);
	const startMs = Math.max(startOfHour(endMs - windowMs), oldestMs);
	const window = { startMs, endMs, oldestMs, settledMs: now - lagMs };

	const known = ledgerHours(rows);
	const due = [...known.values()].filter((hour) => isDue(hour, window));
	const waiting = due.filter((hour) => mustWait(hour, window));
	const ready = due.filter((hour) => !mustWait(hour, window));
	const tooOld = ready
		.filter((hour) => hour.hourMs < oldestMs && hour.doubts.length > 0)
		.map((hour) => leaveUndecided(hour, 'The receipts of its hour may have been pruned'));
	const readyByPair = groupBy(
		ready.filter((hour) => hour.hourMs >= oldestMs),
		pairKey,
	);

	const names = new Set([...known.values()].map((hour) => hour.eventName));
	const meters = (await listMeters(stripe)).filter((meter) => names.has(meter.event_name));
	const recent = [...known.values()].filter(
		(hour) => hour.hourMs >= oldestMs && isDue(hour, window),
	);
	const pairs = uniqueBy<Pair>([...recent, ...(await subscribedPairs(stripe, meters))], pairKey);

	const verdicts = await inParallel(pairs, async (pair) => {
		const { customer, eventName } = pair;
		const hours = readyByPair.get(pairKey(pair)) ?? [];
		const inStripe = await stripeHours(stripe, {
			customer,
			meters: meters.filter((meter) => meter.event_name === eventName),
			startMs: Math.min(startMs, endMs - HOUR_MS, ...hours.map((hour) => hour.hourMs)),
			endMs,
		});
		const onlyInStripe = [...inStripe.byHour]
			.filter(([hourMs, value]) => hourMs >= startMs && !value.isZero())
			.filter(([hourMs]) => !known.has(hourKey(customer, eventName, hourMs)))
			.map(([hourMs]) => emptyHour(customer, eventName, hourMs));
		return [...hours, ...onlyInStripe].map((hour) => judgeHour(hour, inStripe));
	});
	return report([...verdicts.flat(), ...tooOld], waiting, window);
}
