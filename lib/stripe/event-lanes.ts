import { chunk, groupBy } from '../collections';
import type { Delivery, OutgoingEvent } from './meter-event';
import type { Verdict } from './event-verdict';

const FIRST_LANES = 10;
const MAX_LANES = 100;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** One event on its way to Stripe. */
export interface Job {
	event: OutgoingEvent;
	/** Attempts that count against the limit on retries. */
	attempts: number;
	inDoubt: boolean;
	/** The most events that may share its request. */
	batchSize: number;
	/** Stripe holds an error for its idempotency key. */
	needsNewKey: boolean;
	last?: Verdict;
	delivery?: Delivery;
}

/** The jobs of each request, in the order of sending. A lane has one request in flight. */
type Lane = Job[][];

/** Stripe takes one call at a time for a customer and meter. The stream has no such rule. */
export function lanesOf(jobs: Job[], isStream: boolean): Lane[] {
	if (isStream) {
		return [...groupBy(jobs, (job) => job.batchSize)]
			.flatMap(([size, group]) => chunk(group, size))
			.map((batch) => [batch]);
	}
	const lanes = groupBy(jobs, ({ event }) => `${event.stripe_customer_id}\n${event.event_name}`);
	return [...lanes.values()].map((lane) => chunk(lane, 1));
}

/** A number from 0 to 1. Consecutive arguments give numbers that are far apart. */
export const scatter = (index: number): number => Math.abs(index * GOLDEN_RATIO) % 1;

/**
 * The order after a run of failures: new events from all over the list, in turn with events that
 * failed. So neither a stretch of bad events nor a fault on first attempts passes for an outage.
 */
export function probingOrder(jobs: Job[]): Job[] {
	const fresh = jobs
		.filter((job) => !job.last)
		.map((job, index) => ({ job, place: scatter(index + 1) }))
		.sort((a, b) => a.place - b.place)
		.map(({ job }) => job);
	const tried = jobs.filter((job) => job.last);
	const pairs = Array.from({ length: Math.max(fresh.length, tried.length) }, (_, index) => [
		fresh[index],
		tried[index],
	]);
	return pairs.flat().filter((job) => job !== undefined);
}

/**
 * Runs lanes side by side. It starts with a few and widens once `send` reports an answer, so a
 * bad key or an outage costs few requests.
 */
export async function runLanes(
	lanes: Lane[],
	isOpen: () => boolean,
	send: (jobs: Job[]) => Promise<boolean>,
): Promise<void> {
	const workers: Array<Promise<void>> = [];
	let next = 0;
	const widenTo = (count: number) => {
		while (workers.length < count && next < lanes.length && isOpen()) workers.push(work());
	};
	async function work() {
		while (next < lanes.length && isOpen()) {
			for (const jobs of lanes[next++] ?? []) {
				if (isOpen() && (await send(jobs))) widenTo(MAX_LANES);
			}
		}
	}
	widenTo(FIRST_LANES);
	// The loop also meets the workers that are added while it waits.
	for (const worker of workers) await worker;
}
