import type { SavedReplies } from '../api/idempotency';
import type { RateBuckets } from '../api/rate-limits';
import type { Customer } from '../catalogue/customers';
import type { Price } from '../catalogue/prices';
import type { Product } from '../catalogue/products';
import { EventStore } from '../metering/event-store';
import type { Meter } from '../metering/meters';
import { Collection } from './collection';
import type { Key } from './keys';
import type { Settings } from './settings';
import { iso, type MovableClock, seconds } from './time';

/** All the state of one Stripe account. */
export class Account {
	/** The time of the call or the scheduled task that is running. */
	nowMs: number;
	readonly keys = new Map<string, Key>();
	readonly streamSessions = new Map<string, { key: Key; expiresMs: number }>();
	readonly savedReplies: SavedReplies = new Map();
	readonly rateBuckets: RateBuckets = new Map();
	readonly objects = new Map<string, object>();

	readonly customers = new Collection<Customer>('customer', this.objects);
	readonly products = new Collection<Product>('product', this.objects);
	readonly prices = new Collection<Price>('price', this.objects);
	readonly meters = new Collection<Meter>('billing meter', this.objects);
	readonly metersByEventName = new Map<string, Meter>();
	readonly usage = new EventStore();

	private lastId = 0;
	/** Soonest first. */
	private readonly agenda: Array<{ dueMs: number; task: () => void }> = [];

	constructor(
		private readonly clock: MovableClock,
		readonly settings: Settings,
		readonly livemode: boolean,
	) {
		this.nowMs = clock.now();
	}

	newId(prefix: string): string {
		return `${prefix}_sim${String(++this.lastId).padStart(8, '0')}`;
	}

	/** The fields that every v1 object starts with. */
	stamp(prefix: string, object: string) {
		return {
			id: this.newId(prefix),
			object,
			created: seconds(this.nowMs),
			livemode: this.livemode,
		};
	}

	stampV2(prefix: string, object: string) {
		return { ...this.stamp(prefix, object), created: iso(this.nowMs) };
	}

	schedule(dueMs: number, task: () => void) {
		const before = this.agenda.findLastIndex((entry) => entry.dueMs <= dueMs);
		this.agenda.splice(before + 1, 0, { dueMs, task });
	}

	/** Runs, each at its own time, the tasks that the clock has passed. */
	catchUp() {
		const nowMs = this.clock.now();
		for (let next = this.agenda[0]; next && next.dueMs <= nowMs; next = this.agenda[0]) {
			this.agenda.shift();
			this.nowMs = next.dueMs;
			next.task();
		}
		this.nowMs = nowMs;
	}
}

export type Stamp = ReturnType<Account['stamp']>;
