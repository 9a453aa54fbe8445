import { DateTime } from 'luxon';
import type { Cycle } from '../../billing/subscriptions/period';
import { MINUTE_MS } from '../../time';
import type { Period, Tab } from '../books/accounts';

/** The time as Stripe sees it for this subscription. A period cannot have begun in its future. */
export const clockOf = (tab: Tab, now: number): number =>
	tab.testClockMs ?? Math.max(now, tab.periodStartMs);

/** When it ended or is set to end. */
export const endOf = (tab: Tab): number => tab.endedMs ?? tab.cancelAtMs ?? Infinity;

/** It ended as scheduled, so its last invoice is an ordinary one, with a grace period. */
export const endedOnSchedule = ({ endedMs, cancelAtMs }: Tab): boolean =>
	endedMs !== undefined && Math.abs(endedMs - (cancelAtMs ?? 0)) < MINUTE_MS;

export const hasEnded = (tab: Tab, period: Period, now: number): boolean =>
	period.endMs <= Math.max(clockOf(tab, now), tab.endedMs ?? 0);

export const lastEnded = (tab: Tab, now: number): Period | undefined =>
	tab.periods.findLast((period) => hasEnded(tab, period, now));

function cycleAround({ unit, count, anchorMs }: Cycle, timeMs: number): [number, number] {
	const anchor = DateTime.fromMillis(anchorMs, { zone: 'utc' });
	const edge = (steps: number) => anchor.plus({ [unit]: steps * count }).toMillis();
	let steps = Math.floor((timeMs - anchorMs) / (edge(1) - anchorMs));
	while (edge(steps) > timeMs) steps--;
	while (edge(steps + 1) <= timeMs) steps++;
	return [edge(steps), edge(steps + 1)];
}

function addPeriod(tab: Tab, startMs: number, endMs: number, isTrial: boolean): Period {
	const { included } = tab;
	const period = {
		startMs,
		endMs,
		usage: [],
		due: '0',
		included,
		lines: [],
		...(isTrial && { isTrial }),
	};
	tab.periods.push(period);
	tab.periods.sort((a, b) => a.startMs - b.startMs);
	return period;
}

/** The period that holds a time, or the first or last one for a time outside the subscription. */
export function periodAt(tab: Tab, atMs: number): Period {
	const { startedMs, trialEndMs = 0, periods } = tab;
	const timeMs = Math.max(startedMs, Math.min(atMs, endOf(tab) - 1));
	const known = periods.findLast(
		({ startMs, endMs }) => startMs <= timeMs && timeMs < Math.max(endMs, startMs + 1),
	);
	if (known) return known;
	// A trial that was given later does not reach back over periods that were paid for.
	const isTrial =
		timeMs < trialEndMs && !periods.some((one) => !one.isTrial && one.endMs <= trialEndMs);
	const [start, end] = isTrial ? [startedMs, trialEndMs] : cycleAround(tab.cycle, timeMs);
	const edges = [startedMs, trialEndMs, ...periods.flatMap((one) => [one.startMs, one.endMs])];
	return addPeriod(
		tab,
		Math.max(start, ...edges.filter((edge) => edge <= timeMs)),
		Math.min(end, tab.endedMs ?? Infinity, ...edges.filter((edge) => edge > timeMs)),
		isTrial,
	);
}

export const periodStarting = (tab: Tab, startMs: number): Period =>
	tab.periods.find((period) => period.startMs === startMs) ?? periodAt(tab, startMs);

/** A cancellation that is moved or taken back no longer cuts its period short. */
export function restorePeriodEnding(tab: Tab, formerCancelAtMs: number | undefined): void {
	const period = tab.periods.find(({ endMs }) => endMs === formerCancelAtMs);
	if (!period || formerCancelAtMs === tab.cancelAtMs || formerCancelAtMs === tab.endedMs) return;
	const trialEndMs = period.isTrial ? tab.trialEndMs : undefined;
	period.endMs = trialEndMs ?? cycleAround(tab.cycle, period.startMs)[1];
}

/** Makes the periods agree with the one that Stripe calls current, which a user can cut short. */
export function alignPeriods(tab: Tab): Period | undefined {
	const { periods, periodStartMs, periodEndMs, endedMs } = tab;
	if (endedMs !== undefined) {
		for (const one of periods) one.endMs = Math.max(one.startMs, Math.min(one.endMs, endedMs));
		return undefined;
	}
	const current =
		periods.find(({ endMs }) => endMs === periodEndMs) ??
		// The start of a period that a cancellation cuts short cannot be told from its end.
		(periodEndMs === tab.cancelAtMs ? periodAt(tab, periodEndMs - 1) : undefined) ??
		periods.find(({ startMs }) => startMs === periodStartMs) ??
		addPeriod(tab, periodStartMs, periodEndMs, tab.status === 'trialing');
	current.endMs = periodEndMs;
	current.isWatched = true;
	tab.periodStartMs = current.startMs;
	for (const earlier of periods.filter(({ startMs }) => startMs < current.startMs)) {
		earlier.endMs = Math.min(earlier.endMs, current.startMs);
	}
	return current;
}
