// Each record of a batch is dropped as a repeat, held, or counted.
import { BillingError } from '../../errors';
import { byLength } from '../../usage/spans/match';
import type { RejectedUsage, Usage } from '../../usage/types';
import { addEntries } from '../books/entries';
import { addToHolds, type HeldItem } from '../books/holds';
import { pricedMsOf } from '../books/records';
import type { State } from '../books/state';
import type { Customers } from '../customers';
import { nameIn } from '../inbox';
import { admit, type Admitted, coverOf, REASONS, type Refusal, type Terms, worthOf } from './admit';
import { Archive } from './archive';
import { Hours } from './hours';
import { isTraceRef, TRACES } from './links';
import { type Arrival, Repeats } from './repeats';
import { REGROUPED } from './reports';
import { NO_ID, raiseWarnings } from './warnings';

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
	/** The operator has said that it counts, although another report covers its time. */
	mayOverlap?: boolean;
	heldAs?: Refusal;
}

export class Batch {
	read = 0;
	repeated = 0;
	private readonly repeats: Repeats;
	private readonly archive: Archive;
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
		this.repeats = new Repeats(state, customers, this.archive);
	}

	async take(parcels: Parcel[]): Promise<void> {
		const { transaction, tables } = this.state;
		await tables.reach((timeMs) =>
			parcels.some(({ usage }) => usage.some((one) => pricedMsOf(one) < timeMs)),
		);
		const arrivals = await this.repeats.lookUp(parcels);
		const sums: Array<[Arrival, Parcel]> = [];
		parcels.forEach((parcel, index) => {
			if (parcel.once && !this.repeats.isFirst(parcel.once)) return;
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
		this.repeats.spans.store();
		this.repeats.reports.store();
		this.archive.flush();
		await addEntries(transaction, this.hours.book(this.state));
		await addToHolds(transaction, this.held);
		raiseWarnings(this.state, this.warnings);
	}

	private takeRecord(arrival: Arrival, parcel: Parcel): void {
		const { usage, customer, fingerprint, coverage } = arrival;
		const { repeats } = this;
		this.read++;
		const { due, conflict, warning } = parcel.isNew
			? { due: usage }
			: repeats.judge(arrival, parcel.receivedMs);
		if (warning) this.warnings.add(warning);
		if (conflict) return this.holdConflict(arrival, parcel, conflict);
		if (!due) return void this.repeated++;
		if (parcel.decision === 'delivered') return repeats.remember(arrival);
		const admitted =
			parcel.heldAs ?? admit(this.state, this.customers, { usage: due, customer }, parcel);
		if ('cause' in admitted) return this.hold(arrival, admitted, parcel);
		// A record of zeros may come again with its counts, so its id stays free.
		if (admitted.lines.length === 0) return;
		if (coverage) {
			const { reports } = repeats;
			if (!parcel.mayOverlap && reports.overlaps(coverage)) {
				const worth = worthOf(this.state, admitted);
				return this.hold(arrival, { cause: 'overlap', reason: REASONS.overlap, ...worth }, parcel);
			}
			if (!repeats.isKnown(arrival) && reports.isRegrouped(coverage)) this.warnings.add(REGROUPED);
			reports.add(coverage);
		}
		repeats.remember(arrival);
		this.count(due, admitted);
		if (!fingerprint && parcel.heldMs === undefined && !parcel.isNew && !parcel.once)
			this.warnings.add(NO_ID);
	}

	private count(usage: Usage, admitted: Admitted): void {
		const { customer, timeMs, table, on, lines } = admitted;
		this.state.tables.keep(table);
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

	private holdConflict(arrival: Arrival, parcel: Parcel, why: string): void {
		const { usage } = arrival;
		const rated = this.state.tables.rate(usage, pricedMsOf(usage));
		const isPriced = !(rated instanceof BillingError);
		// An estimate or a record of zeros that follows the real counts says nothing new.
		if (usage.estimated || (isPriced && rated.lines.length === 0)) return void this.repeated++;
		const worth = isPriced && worthOf(this.state, rated);
		const isStuck = parcel.decision === 'replace' && why === REASONS.conflict;
		const reason = isStuck ? REASONS.irreplaceable : why;
		this.hold(arrival, { cause: 'conflict', reason, ...worth }, parcel);
	}

	/** Held usage is kept whole and its id stays unbilled, so it is later taken like a first delivery. */
	private hold(arrival: Arrival, refusal: Refusal, parcel: Parcel): void {
		// Its id is spent, so on a retry it would pass for a repeat.
		const usage = parcel.isNew ? { ...arrival.usage, id: undefined } : arrival.usage;
		const customer = arrival.customer instanceof BillingError ? nameIn(usage) : arrival.customer;
		const mark = this.repeats.hold(arrival, refusal.cause);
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
