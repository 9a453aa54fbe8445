// The spans of one call, or of an agent and its calls, can come in different runs.
import { HOUR_MS } from '../../time';
import { SpanBook } from '../../usage/spans/book';
import type { SpanNote } from '../../usage/spans/note';
import { type Columns, toColumns } from '../books/codec';
import { addNotes, notesAround } from '../books/notes';
import type { Kind, Transaction } from '../books/transaction';

export const SPANS: Kind<Columns<SpanNote>> = { name: 'spans', empty: () => toColumns([]) };

/** The stored notes that bear on a batch, and those that it adds. */
export class SpanNotes {
	readonly book = new SpanBook();
	private readonly fresh: SpanNote[] = [];

	constructor(private readonly transaction: Transaction) {}

	async read(arriving: SpanNote[]): Promise<void> {
		for await (const page of notesAround(this.transaction, SPANS, arriving, HOUR_MS)) {
			for (const note of page) this.book.add(note);
		}
	}

	add(note: SpanNote): void {
		this.book.add(note);
		this.fresh.push(note);
	}

	store(): void {
		addNotes(this.transaction, SPANS, this.fresh);
	}
}
