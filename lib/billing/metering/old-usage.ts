// Stripe knows an identifier for a day. Older usage may have been posted before that, so the
// meter's own total for its hour is the only way to tell.
import { groupBy } from '../../collections';
import { type Decimal, sum } from '../../decimal';
import { BillingError, explain } from '../../errors';
import { inParallel } from '../../in-parallel';
import type { StripeClient } from '../../stripe/client';
import type { Delivery, OutgoingEvent } from '../../stripe/meter-event';
import { HOUR_MS, startOfHour, toIso } from '../../time';
import { listMeters, type Meter, readSummaries } from '../meters';
import { notPosted, type Planned } from './event-plan';

const REMEMBERED_MS = 23 * HOUR_MS;

const ALREADY_COUNTED =
	'Stripe already counts exactly this much for the hour, which is over 23 hours old, so it was not posted again.';
const OVERRULE = 'If none of it was posted before, turn on the option Post Old Usage Unchecked.';

interface OldEvent {
	planned: Planned;
	event: OutgoingEvent;
	hourMs: number;
}

const oldEvents = (all: Planned[], now: number): OldEvent[] =>
	all.flatMap((planned) => {
		const { outcome: event } = planned;
		if ('status' in event || !event.timestamp) return [];
		const hourMs = startOfHour(Date.parse(event.timestamp));
		return hourMs < now - REMEMBERED_MS ? [{ planned, event, hourMs }] : [];
	});

function judgeHour(hour: OldEvent[], hourMs: number, counted?: Decimal): Delivery | undefined {
	if (!counted || counted.isZero()) return undefined;
	const ours = sum(hour.map(({ planned }) => planned.count ?? 0));
	if (ours.eq(counted)) return notPosted('duplicate', ALREADY_COUNTED);
	return notPosted(
		'rejected',
		`Stripe already counts ${counted.toFixed()} for the hour from ${toIso(hourMs)}, where this input has ${ours.toFixed()}, and may have forgotten which records it has. ${OVERRULE}`,
	);
}

/** One customer's events on one meter. Where there is no such meter, posting says so. */
async function judge(stripe: StripeClient, meters: Meter[], events: [OldEvent, ...OldEvent[]]) {
	const { event_name, stripe_customer_id: customer } = events[0].event;
	const meter = meters.find((one) => one.event_name === event_name && one.status === 'active');
	if (!meter) return [];
	const hours = groupBy(events, ({ hourMs }) => hourMs);
	const summaries = await readSummaries(stripe, {
		meter: meter.id,
		customer,
		startMs: Math.min(...hours.keys()),
		endMs: Math.max(...hours.keys()) + HOUR_MS,
		grouping: 'hour',
	});
	return [...hours].flatMap(([hourMs, hour]) => {
		const counted = summaries.find(({ startMs }) => startMs === hourMs)?.value;
		const delivery = judgeHour(hour, hourMs, counted);
		return delivery ? hour.map(({ planned }) => [planned, delivery] as const) : [];
	});
}

const unchecked = (events: OldEvent[]) => (error: unknown) => {
	if (!(error instanceof BillingError)) throw error;
	const reason = `Usage over 23 hours old could not be compared with Stripe. ${explain(error)} ${OVERRULE}`;
	return events.map(({ planned }) => [planned, notPosted('failed', reason)] as const);
};

async function judgeAll(stripe: StripeClient, old: OldEvent[]) {
	const meters = await listMeters(stripe);
	const groups = groupBy(old, ({ event }) => `${event.stripe_customer_id} ${event.event_name}`);
	const judged = await inParallel([...groups.values()], (events) =>
		judge(stripe, meters, events).catch(unchecked(events)),
	);
	return judged.flat();
}

/** Keeps back old usage whose hour Stripe already counts anything for. */
export async function checkOldUsage(stripe: StripeClient, all: Planned[], now: number) {
	const old = oldEvents(all, now);
	if (old.length === 0) return { planned: all, warnings: [] };
	const kept = new Map(await judgeAll(stripe, old).catch(unchecked(old)));
	const hasDuplicate = [...kept.values()].some(({ status }) => status === 'duplicate');
	return {
		planned: all.map((planned) => ({ ...planned, outcome: kept.get(planned) ?? planned.outcome })),
		warnings: hasDuplicate ? [`${ALREADY_COUNTED} ${OVERRULE}`] : [],
	};
}
