import { DAY_MS, HOUR_MS } from '../account/time';
import type { Meter } from './meters';

export interface SentEvent {
	api: 'v1' | 'v2' | 'stream';
	eventName: string;
	identifier: string;
	timestampMs: number;
	receivedMs: number;
	payload: Record<string, string>;
}

export interface AcceptedEvent extends SentEvent {
	meterId: string;
	customer: string;
	value: number;
	cancelled: boolean;
}

/** An event that got a success reply and was then thrown away. */
export interface DroppedEvent extends SentEvent {
	code: string;
	message: string;
	idempotencyKey?: string;
}

const IDENTIFIER_WINDOW_MS = DAY_MS;

/** One customer's events on one meter. */
interface Series {
	events: AcceptedEvent[];
	dimensionValues: Set<string>;
}

export class EventStore {
	readonly accepted: AcceptedEvent[] = [];
	readonly dropped: DroppedEvent[] = [];
	readonly unreported: DroppedEvent[] = [];
	private readonly byIdentifier = new Map<string, AcceptedEvent | DroppedEvent>();
	private readonly allSeries = new Map<string, Series>();

	/** The event that holds this identifier, for as long as Stripe remembers it. */
	recent(identifier: string, nowMs: number) {
		const event = this.byIdentifier.get(identifier);
		return event && nowMs - event.receivedMs < IDENTIFIER_WINDOW_MS ? event : undefined;
	}

	series(meterId: string, customer: string): Series {
		const key = `${meterId} ${customer}`;
		const series = this.allSeries.get(key) ?? { events: [], dimensionValues: new Set() };
		this.allSeries.set(key, series);
		return series;
	}

	accept(event: AcceptedEvent) {
		this.accepted.push(event);
		this.byIdentifier.set(event.identifier, event);
		this.series(event.meterId, event.customer).events.push(event);
	}

	drop(event: DroppedEvent) {
		this.dropped.push(event);
		this.unreported.push(event);
		this.byIdentifier.set(event.identifier, event);
	}

	/** The events that count from `startMs` up to, but not at, `endMs`. */
	between(meterId: string, customer: string, startMs: number, endMs: number, receivedByMs: number) {
		return this.series(meterId, customer).events.filter(
			({ cancelled, timestampMs, receivedMs }) =>
				!cancelled && timestampMs >= startMs && timestampMs < endMs && receivedMs <= receivedByMs,
		);
	}
}

export function grouped<E extends SentEvent, K>(events: E[], keyOf: (event: E) => K): Map<K, E[]> {
	const groups = new Map<K, E[]>();
	for (const event of events) {
		const key = keyOf(event);
		if (!groups.get(key)?.push(event)) groups.set(key, [event]);
	}
	return groups;
}

export const WINDOW_MS = { hour: HOUR_MS, day: DAY_MS };

/** On a meter with a time window, the last event received in each window replaces the others. */
function survivors({ event_time_window: window }: Meter, events: AcceptedEvent[]) {
	if (!window) return events;
	const last = new Map(
		events.map((event) => [Math.floor(event.timestampMs / WINDOW_MS[window]), event]),
	);
	return [...last.values()];
}

export function aggregate(meter: Meter, events: AcceptedEvent[]): bigint {
	const counted = survivors(meter, events);
	switch (meter.default_aggregation.formula) {
		case 'count':
			return BigInt(counted.length);
		case 'last':
			return BigInt(counted.toSorted((a, b) => a.timestampMs - b.timestampMs).at(-1)?.value ?? 0);
		case 'sum':
			return counted.reduce((total, event) => total + BigInt(event.value), 0n);
	}
}
