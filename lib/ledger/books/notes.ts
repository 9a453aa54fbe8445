// Notes on stretches of time, which a later batch looks up by the time that its own cover.
import { chunk } from '../../collections';
import { RECORDS_PER_PAGE } from '../limits';
import { type Columns, fromColumns, toColumns } from './codec';
import type { Kind, Span, Transaction } from './transaction';

interface Note {
	startMs: number;
	endMs?: number;
}

const timesOf = (notes: Note[]): Span => ({
	fromMs: notes.reduce((first, { startMs }) => Math.min(first, startMs), Infinity),
	toMs: notes.reduce((last, { startMs, endMs = startMs }) => Math.max(last, endMs), 0),
});

/** A page at a time, of those within `marginMs` of the arriving notes. */
export async function* notesAround<T extends Note>(
	transaction: Transaction,
	kind: Kind<Columns<T>>,
	arriving: T[],
	marginMs: number,
): AsyncGenerator<T[]> {
	if (arriving.length === 0) return;
	const { fromMs, toMs } = timesOf(arriving);
	const around = { fromMs: fromMs - marginMs, toMs: toMs + marginMs };
	for await (const { value } of transaction.scan(kind, around)) yield fromColumns(value);
}

/** A page reaches to the present at least, so that late notes are kept as long as any. */
export function addNotes<T extends Note>(
	transaction: Transaction,
	kind: Kind<Columns<T>>,
	notes: T[],
): void {
	for (const page of chunk(notes, RECORDS_PER_PAGE)) {
		const { fromMs, toMs } = timesOf(page);
		const span = { fromMs, toMs: Math.max(toMs, transaction.now) };
		transaction.add(kind, transaction.newKey(), toColumns(page), span);
	}
}
