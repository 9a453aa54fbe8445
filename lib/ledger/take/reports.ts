// A row of a provider's report is known by its cells. The same usage gets other cells in a report
// of another kind, width or grouping, so those are told by the time that they cover.
import { DAY_MS, startOfDay } from '../../time';
import { readBucketId } from '../../usage/bucket';
import type { Usage } from '../../usage/types';
import { type Columns, toColumns } from '../books/codec';
import { addNotes, notesAround } from '../books/notes';
import type { Kind, Transaction } from '../books/transaction';

/** What is remembered of a billed row. */
export interface Coverage {
	/** The customer, provider and model. */
	subject: string;
	/** The kind of report, and how it named the customer. */
	source: string;
	/** The columns that any row of its delivery was grouped by. */
	grouping: string;
	startMs: number;
	endMs: number;
}

export const COVERAGE: Kind<Columns<Coverage>> = { name: 'coverage', empty: () => toColumns([]) };

export const REGROUPED =
	'A usage report covers a time that an earlier one did, but is grouped by other columns, so its rows were billed as new. If they hold the same usage, void it. Always group a report the same way.';

const bucketOf = ({ cumulative, id }: Usage) => (cumulative && id ? readBucketId(id) : undefined);

/** A single row cannot show it, since a cell is also blank where it has no value. */
export const groupingOf = (delivery: Usage[]): string =>
	[...new Set(delivery.flatMap((usage) => bucketOf(usage)?.groupedBy ?? []))].sort().join();

/** Nothing for usage that is not a report's row. */
export function coverageOf(
	usage: Usage,
	{ customer, model, grouping }: Record<'customer' | 'model' | 'grouping', string>,
): Coverage | undefined {
	const report = bucketOf(usage)?.report;
	if (!report) return undefined;
	const startMs = Date.parse(usage.timestamp);
	const endMs = Date.parse(usage.report_end_time ?? '');
	return {
		subject: [customer, report.split('-')[0], model].join('\n'),
		source: `${report} ${usage.stripe_customer_id ? 'id' : 'ref'}`,
		grouping,
		startMs,
		endMs: endMs > startMs ? endMs : startMs + 1,
	};
}

/** An export may not say where its rows end, so two sources are compared by the day. */
const clash = (a: Coverage, b: Coverage): boolean =>
	a.source === b.source
		? a.startMs !== b.startMs && a.startMs < b.endMs && b.startMs < a.endMs
		: startOfDay(a.startMs) === startOfDay(b.startMs);

const isSameBucket = (a: Coverage, b: Coverage) => a.source === b.source && a.startMs === b.startMs;

/** The stored coverage that bears on a batch, and that which it adds. */
export class Reports {
	private readonly bySubject = new Map<string, Coverage[]>();
	private readonly fresh: Coverage[] = [];

	constructor(private readonly transaction: Transaction) {}

	async read(arriving: Coverage[]): Promise<void> {
		for (const { subject } of arriving) this.bySubject.set(subject, []);
		for await (const page of notesAround(this.transaction, COVERAGE, arriving, DAY_MS)) {
			for (const one of page) this.bySubject.get(one.subject)?.push(one);
		}
	}

	/** Whether billed rows cover some of its time in another way. */
	overlaps(row: Coverage): boolean {
		const billed = this.billed(row);
		// It was billed as wide as this before, so the question has been settled.
		if (billed.some((one) => isSameBucket(one, row) && one.endMs >= row.endMs)) return false;
		return billed.some((one) => clash(one, row));
	}

	isRegrouped(row: Coverage): boolean {
		return this.billed(row).some((one) => isSameBucket(one, row) && one.grouping !== row.grouping);
	}

	add(row: Coverage): void {
		const billed = this.billed(row);
		const isKnown = (one: Coverage) =>
			isSameBucket(one, row) && one.endMs >= row.endMs && one.grouping === row.grouping;
		if (billed.some(isKnown)) return;
		billed.push(row);
		this.fresh.push(row);
	}

	store(): void {
		addNotes(this.transaction, COVERAGE, this.fresh);
	}

	private billed({ subject }: Coverage): Coverage[] {
		return this.bySubject.get(subject) ?? [];
	}
}
