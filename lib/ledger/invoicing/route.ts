// Which invoice takes usage. All of the rules are in this file.
import { MAX_EVENT_AGE_DAYS } from '../../stripe/meter-event';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../../time';
import type { Period, Tab } from '../books/accounts';
import { GRACE_MS, LEAD_IN_MS } from '../limits';
import { clockOf, endedOnSchedule, endOf, periodAt } from './periods';

const INVOICING_STATUSES = ['active', 'trialing', 'past_due', 'unpaid', 'canceled'];

/** Stripe sums usage by the minute at the finest, so the minute of a change is not safe. */
export const CHANGE_MARGIN_MS = MINUTE_MS;

export const isInvoicing = ({ status }: Tab): boolean => INVOICING_STATUSES.includes(status);

export const isRunning = (tab: Tab, now: number): boolean =>
	isInvoicing(tab) && tab.endedMs === undefined && clockOf(tab, now) < endOf(tab);

const spans = (tab: Tab, timeMs: number) => tab.startedMs <= timeMs && timeMs < endOf(tab);

const longestLasting = (found: Tab[], running: Tab[]) =>
	running[0] ?? found.reduce((a, b) => (endOf(b) > endOf(a) ? b : a));

/** It is the one that the usage would have gone to, had it been reported at once. */
const firstBegun = (found: Tab[]) => found.reduce((a, b) => (b.startedMs < a.startedMs ? b : a));

/** The subscription that usage of this time belongs to, or the cause for which it is held. */
export function subscriptionFor(
	tabs: Tab[],
	timeMs: number,
	now: number,
): Tab | 'no_subscription' | 'two_subscriptions' {
	const among = (isCandidate: (tab: Tab) => boolean, choose = longestLasting) => {
		const found = tabs.filter((tab) => isInvoicing(tab) && isCandidate(tab));
		if (found.length < 2) return found[0];
		const running = found.filter((tab) => isRunning(tab, now));
		if (running.length > 1) return 'two_subscriptions';
		return choose(found, running);
	};
	return (
		among((tab) => spans(tab, timeMs)) ??
		// Stripe cuts the time of an end down to the second.
		among((tab) => timeMs >= endOf(tab) && timeMs < endOf(tab) + SECOND_MS) ??
		among((tab) => timeMs < tab.startedMs && timeMs >= tab.startedMs - LEAD_IN_MS, firstBegun) ??
		// On a test clock, a subscription's dates have nothing to do with the time of real calls.
		among((tab) => tab.testClockMs !== undefined && isRunning(tab, now)) ??
		'no_subscription'
	);
}

/** The last moment at which an event is sure to reach the period's invoice. */
export const deadlineOf = (period: Period): number =>
	period.endMs + (period.isChanged || !period.isWatched ? 0 : GRACE_MS);

function isStillCounting(tab: Tab, period: Period, now: number): boolean {
	if (period.auditedMs || period.isTrial) return false;
	const clockMs = clockOf(tab, now);
	if (tab.endedMs !== undefined && !endedOnSchedule(tab)) return false;
	if (tab.endedMs === undefined && clockMs < period.endMs) return true;
	// Where our clock is behind Stripe's, it is unknown how long ago the period ended.
	const isClockKnown = (tab.testClockMs ?? now) >= period.endMs;
	return isClockKnown && clockMs < deadlineOf(period) - MINUTE_MS;
}

export interface Destination {
	period: Period;
	timeMs: number;
}

/**
 * The time to give an event so that exactly one invoice counts it: its own, or else the present.
 * Where there is none, the amount goes on an invoice item or a closing invoice.
 */
export function destinationFor(
	tab: Tab,
	tabs: Tab[],
	{ ownMs, itemSinceMs, readMs, now }: Record<'ownMs' | 'itemSinceMs' | 'readMs' | 'now', number>,
): Destination | undefined {
	if (!isInvoicing(tab)) return undefined;
	const clockMs = clockOf(tab, now);
	const at = (timeMs: number): Destination | undefined => {
		const isCountedTwice = tabs.some(
			(other) => other !== tab && other.items.length > 0 && !isVoid(other) && spans(other, timeMs),
		);
		if (isCountedTwice || !spans(tab, timeMs)) return undefined;
		const period = periodAt(tab, timeMs);
		return isStillCounting(tab, period, now) ? { period, timeMs } : undefined;
	};
	const earliestMs = Math.max(
		itemSinceMs > tab.startedMs ? itemSinceMs + CHANGE_MARGIN_MS : 0,
		clockMs - (MAX_EVENT_AGE_DAYS - 2) * DAY_MS,
	);
	// A second subscription, made since they were read, would count any later time too.
	const knownMs = clockOf(tab, readMs);
	const own = ownMs >= earliestMs && ownMs <= knownMs ? at(ownMs) : undefined;
	return own ?? at(Math.max(knownMs, itemSinceMs)) ?? at(Math.max(clockMs, itemSinceMs));
}

const isVoid = ({ status }: Tab) => status === 'incomplete_expired';
