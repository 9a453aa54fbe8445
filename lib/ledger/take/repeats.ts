// Whether a record has come before, and what must be remembered to tell that next time.
import { BillingError } from '../../errors';
import { DAY_MS, toIso } from '../../time';
import { withWarning } from '../../usage/spans/match';
import { noteOf, type SpanNote } from '../../usage/spans/note';
import type { Usage } from '../../usage/types';
import type { Cause } from '../books/holds';
import { digestOf, fingerprintOf } from '../books/records';
import type { State } from '../books/state';
import type { Customers } from '../customers';
import { nameIn } from '../inbox';
import { customerFor, REASONS } from './admit';
import type { Archive } from './archive';
import { FormerCustomers } from './former-customers';
import { type Coverage, coverageOf, groupingOf, Reports } from './reports';
import { levelOf, Seen } from './seen';
import { SpanNotes } from './spans';

const NO_DIGEST = '----';

export interface Arrival {
	usage: Usage;
	customer: string | BillingError;
	/** These need an id. */
	fingerprint?: string;
	digest?: string;
	span?: SpanNote;
	coverage?: Coverage;
	/** Whom its `customer_ref` stood for before. */
	formerly?: string[];
}

/** The usage that is new in it, or why it is in conflict. A repeat has neither. */
interface Finding {
	due?: Usage;
	conflict?: string;
	/** Of a span that was taken for a repeat without proof. */
	warning?: string;
}

const billedTo = (former: string) =>
	`A record with this id was billed to ${former}, whom its customer_ref stood for then. Release it with the decision "delivered" if it is a repeat, or "bill_now" to bill this customer too.`;

const keyPrint = (key: string) => fingerprintOf('', key);

/** A bucket bears the time of its start and can be a day wide, so growth is dated as reported. */
function dated(growth: Usage, reportedMs: number): Usage {
	const startMs = Date.parse(growth.timestamp);
	return { ...growth, timestamp: toIso(Math.max(startMs, Math.min(reportedMs, startMs + DAY_MS))) };
}

export class Repeats {
	readonly spans: SpanNotes;
	readonly reports: Reports;
	private seen = new Seen();

	constructor(
		private readonly state: State,
		private readonly customers: Customers,
		private readonly archive: Archive,
	) {
		this.spans = new SpanNotes(state.transaction);
		this.reports = new Reports(state.transaction);
	}

	/** Reads what is known of these records and keys, and gives each parcel's records. */
	async lookUp(parcels: Array<{ usage: Usage[]; once?: string }>): Promise<Arrival[][]> {
		const { transaction } = this.state;
		const former = await FormerCustomers.open(transaction, parcels);
		const wanted = new Set<string>();
		const arrivals = parcels.map(({ usage, once }) => {
			if (once) wanted.add(keyPrint(once));
			const grouping = groupingOf(usage);
			return usage.map((one) => this.identify(one, former, wanted, grouping));
		});
		this.seen = await Seen.read(transaction, wanted);
		await this.seen.readOld(transaction, arrivals);
		const all = arrivals.flat();
		await this.spans.read(all.flatMap(({ span }) => span ?? []));
		await this.reports.read(all.flatMap(({ coverage }) => coverage ?? []));
		return arrivals;
	}

	private identify(
		usage: Usage,
		former: FormerCustomers,
		wanted: Set<string>,
		grouping: string,
	): Arrival {
		const customer = customerFor(usage, this.customers);
		if (!usage.id) return { usage, customer };
		const isKnown = !(customer instanceof BillingError);
		const name = isKnown ? customer : `?${nameIn(usage)}`;
		const fingerprint = fingerprintOf(name, usage.id);
		wanted.add(fingerprint);
		const formerly = isKnown ? former.before(usage, customer) : undefined;
		if (formerly) for (const one of formerly) wanted.add(fingerprintOf(one, usage.id));
		const model = this.modelOf(usage);
		const digest = digestOf(usage, model);
		const coverage = coverageOf(usage, { customer: name, model, grouping });
		return { usage, customer, fingerprint, digest, span: noteOf(usage, name), coverage, formerly };
	}

	/** Two reports of one call may name its model differently. */
	private modelOf({ model }: Usage): string {
		const { tables } = this.state;
		return (tables.isEmpty ? undefined : tables.bookOf(tables.latest).match(model)?.id) ?? model;
	}

	/** Whether anything was billed under its id. */
	isKnown({ fingerprint = '' }: Arrival): boolean {
		return this.seen.has(fingerprint);
	}

	/** Remembers a key, and says whether it was new. */
	isFirst(key: string): boolean {
		const fingerprint = keyPrint(key);
		if (this.seen.has(fingerprint)) return false;
		this.seen.add(fingerprint, NO_DIGEST);
		this.archive.addMark(fingerprint + NO_DIGEST);
		return true;
	}

	judge(arrival: Arrival, receivedMs: number): Finding {
		const { usage, fingerprint, digest = '', span, formerly } = arrival;
		const { seen } = this;
		if (!fingerprint) return { due: usage };
		const growth = seen.growthOf(fingerprint, usage);
		if (growth === 'none' || seen.isRepeat(fingerprint, digest)) return {};
		const oldMs = seen.billedBefore(fingerprint);
		// Release 0.1 kept no customer or counts with an id, so only the time tells a repeat.
		if (oldMs)
			return Date.parse(usage.timestamp) <= oldMs ? {} : { conflict: REASONS.billedBefore };
		if (growth) return { due: dated(growth, receivedMs) };
		if (seen.has(fingerprint)) return { conflict: REASONS.conflict };
		const other = formerly?.findLast((one) => seen.has(fingerprintOf(one, usage.id!)));
		if (other) return this.judgeRemapped(usage, other, receivedMs);
		if (!span) return { due: usage };
		const { isRepeat, of, warning } = this.spans.book.judge(span);
		if (!isRepeat) return { due: withWarning(usage, warning) };
		this.remember({ ...arrival, span: { ...span, state: 'repeat', of } });
		return { warning };
	}

	/** It may be a sender's retry, or be sent again on purpose to reach the right customer. */
	private judgeRemapped(usage: Usage, other: string, receivedMs: number): Finding {
		const growth = this.seen.growthOf(fingerprintOf(other, usage.id!), usage);
		if (growth && growth !== 'none') return { due: dated(growth, receivedMs) };
		const wasFree = other === usage.customer_ref;
		return wasFree ? {} : { conflict: billedTo(other) };
	}

	remember({ usage, fingerprint, digest = '', span }: Arrival): void {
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

	/** Gives the mark by which a repeat of the held record is known. */
	hold({ fingerprint, digest, span }: Arrival, cause: Cause): string | undefined {
		if (span && cause !== 'conflict') this.spans.add({ ...span, state: 'held' });
		const mark = fingerprint && fingerprint + digest;
		if (mark) this.seen.hold(mark);
		return mark;
	}
}
