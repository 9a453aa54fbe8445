import { groupBy, uniqueBy } from '../../collections';
import { sum } from '../../decimal';
import type { StripeClient } from '../../stripe/client';
import { MINUTE_MS, toIso } from '../../time';
import { parseTimestamp } from '../../usage/timestamp';
import { type Meter, readSummaries } from '../../billing/meters';
import { leaveUndecided, type Verdict } from './judge-hour';
import type { LedgerHour } from './ledger-hours';

const minuteOf = ({ timestamp }: { timestamp: string }) =>
	Math.floor(parseTimestamp(timestamp) / MINUTE_MS) * MINUTE_MS;

async function totalAt(stripe: StripeClient, meters: Meter[], customer: string, startMs: number) {
	const range = { customer, startMs, endMs: startMs + MINUTE_MS, grouping: 'none' } as const;
	const summaries = await Promise.all(
		meters.map(({ id }) => readSummaries(stripe, { ...range, meter: id })),
	);
	return sum(summaries.flat().map(({ value }) => value));
}

/**
 * A cancelled event, or another sender's, can make a wrong choice fit an hour's total. So the
 * decisions stand only if they also fit each event's own minute, the least that Stripe will sum.
 */
export async function confirmMinutes(
	stripe: StripeClient,
	meters: Meter[],
	hour: LedgerHour,
	verdict: Verdict,
): Promise<Verdict> {
	if (verdict.decisions.length === 0) return verdict;
	const delivered = new Set(
		verdict.decisions.filter(({ decision }) => decision === 'delivered').map(({ key }) => key),
	);
	const taken = hour.doubts.filter(({ key }) => delivered.has(key)).map(({ event }) => event);
	const counted = uniqueBy([...hour.receipts, ...taken], ({ identifier }) => identifier);
	// Stripe counts nothing in the whole hour, so there is nothing to mistake.
	if (counted.length === 0) return verdict;
	const byMinute = groupBy(counted, minuteOf);
	for (const minuteMs of new Set(hour.doubts.map(({ event }) => minuteOf(event)))) {
		const expected = sum((byMinute.get(minuteMs) ?? []).map(({ value }) => value));
		const found = await totalAt(stripe, meters, hour.customer, minuteMs);
		if (found.eq(expected)) continue;
		return leaveUndecided(
			hour,
			`One choice fits the hour's total, but in the minute from ${toIso(minuteMs)} it needs ${expected} and Stripe counts ${found}. An event may have been cancelled, or something else posts to this meter`,
		);
	}
	return verdict;
}
