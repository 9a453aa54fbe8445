// The spans of one call, or of an agent and its calls, can come in different runs.
import { chunk } from '../../collections';
import { HOUR_MS } from '../../time';
import { SpanBook } from '../../usage/spans/book';
import type { SpanNote } from '../../usage/spans/note';
import { type Columns, fromColumns, toColumns } from '../books/codec';
import type { Kind, Span, Transaction } from '../books/transaction';
import { RECORDS_PER_PAGE } from '../limits';

export const SPANS: Kind<Columns<SpanNote>> = { name: 'spans', empty: () => toColumns([]) };

const timesOf = (notes: SpanNote[]): Span => ({
	fromMs: notes.reduce((first, { startMs }) => Math.min(first, startMs), Infinity),
	toMs: notes.reduce((last, { startMs, endMs = startMs }) => Math.max(last, endMs), 0),
});

/** The stored notes that bear on a batch, and those that it adds. */
export class SpanNotes {
	readonly book = new SpanBook();
	private readonly fresh: SpanNote[] = [];

	constructor(private readonly transaction: Transaction) {}

	async read(arriving: SpanNote[]): Promise<void> {
		if (arriving.length === 0) return;
		const { fromMs, toMs } = timesOf(arriving);
		const around = { fromMs: fromMs - HOUR_MS, toMs: toMs + HOUR_MS };
		for await (const { value } of this.transaction.scan(SPANS, around)) {
			for (const note of fromColumns(value)) this.book.add(note);
		}
	}

	add(note: SpanNote): void {
		this.book.add(note);
		this.fresh.push(note);
	}

	store(): void {
		const { transaction } = this;
		for (const notes of chunk(this.fresh, RECORDS_PER_PAGE)) {
			const { fromMs, toMs } = timesOf(notes);
			const span = { fromMs, toMs: Math.max(toMs, transaction.now) };
			transaction.add(SPANS, transaction.newKey(), toColumns(notes), span);
		}
	}
}
