// Each record of a batch is dropped as a repeat, held, or counted.
import { BillingError } from '../../errors';
import { DAY_MS, toIso } from '../../time';
import { byLength, withWarning } from '../../usage/spans/match';
import { noteOf, type SpanNote } from '../../usage/spans/note';
import type { RejectedUsage, Usage } from '../../usage/types';
import { addEntries } from '../books/entries';
import { addToHolds, type HeldItem } from '../books/holds';
import { digestOf, fingerprintOf } from '../books/records';
import type { State } from '../books/state';
import type { Customers } from '../customers';
import {
	admit,
	type Admitted,
	coverOf,
	customerFor,
	REASONS,
	type Refusal,
	type Terms,
	worthOf,
} from './admit';
import { Archive } from './archive';
import { Hours } from './hours';
import { isTraceRef, TRACES } from './links';
import { levelOf, Seen } from './seen';
import { SpanNotes } from './spans';
import { NO_ID, raiseWarnings } from './warnings';

const NO_DIGEST = '----';

/** Records that came together, or that were held together. */
export interface Parcel extends Terms {
	usage: Usage[];
	rejected?: Array<Omit<RejectedUsage, 'status'>>;
	receivedMs: number;
	/** It counts once among all parcels with this value. */
	once?: string;
	heldMs?: number;
	/** The operator has said that it counts, whatever was billed under its id. */
	isNew?: boolean;
	heldAs?: Refusal;
}

interface Arrival {
	usage: Usage;
	customer: string | BillingError;
	fingerprint?: string;
	span?: SpanNote;
}

const nameIn = (usage: Usage) => usage.stripe_customer_id ?? usage.customer_ref ?? '';

const keyPrint = (key: string) => fingerprintOf('', key);

/** A bucket bears the time of its start and can be a day wide, so growth is dated as reported. */
function dated(growth: Usage, reportedMs: number): Usage {
	const startMs = Date.parse(growth.timestamp);
	return { ...growth, timestamp: toIso(Math.max(startMs, Math.min(reportedMs, startMs + DAY_MS))) };
}

export class Batch {
	read = 0;
	repeated = 0;
	private seen = new Seen();
	private readonly archive: Archive;
	private readonly spans: SpanNotes;
	private readonly hours = new Hours();
	private readonly held: HeldItem[] = [];
	private readonly warnings = new Set<string>();
	private readonly covers = new Map<string, string>();

	constructor(
		private readonly state: State,
		private readonly customers: Customers,
		private readonly runId: string,
	) {
		this.archive = new Archive(state.transaction);
		this.spans = new SpanNotes(state.transaction);
	}

	async take(parcels: Parcel[]): Promise<void> {
		const { transaction } = this.state;
		const wanted = new Set<string>();
		const arrivals = parcels.map(({ usage, once }) => {
			if (once) wanted.add(keyPrint(once));
			return usage.map((one) => this.identify(one, wanted));
		});
		this.seen = await Seen.read(transaction, wanted);
		await this.seen.readOld(transaction, arrivals);
		await this.spans.read(arrivals.flat().flatMap(({ span }) => span ?? []));
		const sums: Array<[Arrival, Parcel]> = [];
		parcels.forEach((parcel, index) => {
			if (parcel.once && !this.isFirst(parcel.once)) return;
			for (const { reason, data } of parcel.rejected ?? []) {
				const { heldMs } = parcel;
				this.held.push({
					cause: 'unreadable',
					reason,
					customer: '',
					model: '',
					unread: data,
					heldMs,
				});
			}
			for (const arrival of arrivals[index]!) {
				if (arrival.span?.isSum) sums.push([arrival, parcel]);
				else this.takeRecord(arrival, parcel);
			}
		});
		sums.sort(([a], [b]) => byLength(a.usage, b.usage));
		for (const [arrival, parcel] of sums) this.takeRecord(arrival, parcel);
		this.spans.store();
		this.archive.flush();
		await addEntries(transaction, this.hours.book(this.state));
		await addToHolds(transaction, this.held);
		raiseWarnings(this.state, this.warnings);
	}

	private identify(usage: Usage, wanted: Set<string>): Arrival {
		const customer = customerFor(usage, this.customers);
		if (!usage.id) return { usage, customer };
		const name = customer instanceof BillingError ? `?${nameIn(usage)}` : customer;
		const fingerprint = fingerprintOf(name, usage.id);
		wanted.add(fingerprint);
		return { usage, customer, fingerprint, span: noteOf(usage, name) };
	}

	/** Remembers a key, and says whether it was new. */
	private isFirst(key: string): boolean {
		const fingerprint = keyPrint(key);
		if (this.seen.has(fingerprint)) return false;
		this.seen.add(fingerprint, NO_DIGEST);
		this.archive.addMark(fingerprint + NO_DIGEST);
		return true;
	}

	private takeRecord(arrival: Arrival, parcel: Parcel): void {
		const { usage, fingerprint, span } = arrival;
		const { seen } = this;
		this.read++;
		const digest = fingerprint ? digestOf(usage, this.modelOf(usage)) : '';
		let due = usage;
		if (fingerprint && !parcel.isNew) {
			const growth = seen.growthOf(fingerprint, usage);
			if (growth === 'none' || seen.isRepeat(fingerprint, digest)) return void this.repeated++;
			const oldMs = seen.billedBefore(fingerprint);
			// Release 0.1 kept no customer or counts with an id, so only the time tells a repeat.
			if (oldMs && Date.parse(usage.timestamp) <= oldMs) return void this.repeated++;
			if (oldMs) return this.holdConflict(arrival, digest, parcel, REASONS.billedBefore);
			if (growth) due = dated(growth, parcel.receivedMs);
			else if (seen.has(fingerprint)) return this.holdConflict(arrival, digest, parcel);
			else if (span) {
				const { isRepeat, of, warning } = this.spans.book.judge(span);
				due = withWarning(usage, warning);
				if (isRepeat) {
					this.repeated++;
					if (warning) this.warnings.add(warning);
					return this.remember({ ...arrival, span: { ...span, state: 'repeat', of } }, digest);
				}
			}
		}
		if (parcel.decision === 'delivered') return this.remember(arrival, digest);
		const admitted =
			parcel.heldAs ??
			admit(this.state, this.customers, { usage: due, customer: arrival.customer }, parcel);
		if ('cause' in admitted) return this.hold(arrival, digest, admitted, parcel);
		// A record of zeros may come again with its counts, so its id stays free.
		if (admitted.lines.length === 0) return;
		this.remember(arrival, digest);
		this.count(due, admitted);
		if (!fingerprint && parcel.heldMs === undefined && !parcel.isNew && !parcel.once)
			this.warnings.add(NO_ID);
	}

	/** Two reports of one call may name its model differently. */
	private modelOf({ model }: Usage): string {
		const { tables } = this.state;
		return (tables.isEmpty ? undefined : tables.bookOf(tables.latest).match(model)?.id) ?? model;
	}

	private remember({ usage, fingerprint, span }: Arrival, digest: string): void {
		if (!fingerprint) return;
		if (span) this.spans.add(span);
		// The last report of a message that grew need not be marked as growing.
		if (usage.cumulative || this.seen.hasLevel(fingerprint)) {
			this.seen.raise(fingerprint, levelOf(usage));
			this.archive.addLevel(fingerprint, levelOf(usage));
		} else {
			this.seen.add(fingerprint, digest);
			this.archive.addMark(fingerprint + digest);
		}
	}

	private count(usage: Usage, admitted: Admitted): void {
		const { customer, timeMs, table, on, lines } = admitted;
		this.hours.add(admitted, lines);
		for (const { warning } of lines) if (warning) this.warnings.add(warning);
		if (usage.warnings) for (const warning of usage.warnings) this.warnings.add(warning);
		this.archive.addRecord(usage, {
			customer,
			timeMs,
			subscription: on?.tab.id ?? '',
			periodStartMs: on?.period.startMs ?? 0,
			table: table.savedMs,
		});
	}

	private holdConflict(arrival: Arrival, digest: string, parcel: Parcel, why?: string): void {
		const { usage } = arrival;
		const rated = this.state.tables.rate(usage, Date.parse(usage.timestamp));
		const isPriced = !(rated instanceof BillingError);
		// An estimate or a record of zeros that follows the real counts says nothing new.
		if (usage.estimated || (isPriced && rated.lines.length === 0)) return void this.repeated++;
		const worth = isPriced && worthOf(this.state, rated);
		const reason =
			why ?? (parcel.decision === 'replace' ? REASONS.irreplaceable : REASONS.conflict);
		this.hold(arrival, digest, { cause: 'conflict', reason, ...worth }, parcel);
	}

	/** Held usage is kept whole and its id stays unbilled, so it is later taken like a first delivery. */
	private hold(arrival: Arrival, digest: string, refusal: Refusal, parcel: Parcel): void {
		const { fingerprint, span } = arrival;
		if (span && refusal.cause !== 'conflict') this.spans.add({ ...span, state: 'held' });
		// Its id is spent, so on a retry it would pass for a repeat.
		const usage = parcel.isNew ? { ...arrival.usage, id: undefined } : arrival.usage;
		const customer = arrival.customer instanceof BillingError ? nameIn(usage) : arrival.customer;
		const mark = fingerprint && fingerprint + digest;
		if (mark) this.seen.hold(mark);
		const isUncovered =
			refusal.cause === 'no_subscription' || refusal.cause === 'two_subscriptions';
		if (isUncovered && !this.covers.has(customer)) {
			this.covers.set(customer, coverOf(this.state, this.customers, customer));
		}
		this.held.push({
			...refusal,
			customer,
			model: usage.model,
			usage,
			mark,
			heldMs: parcel.heldMs,
			heldIn: this.runId,
			...(isUncovered && { waitsFor: this.covers.get(customer) }),
			...(refusal.cause === 'no_customer' && isTraceRef(customer) && TRACES),
		});
	}
}
