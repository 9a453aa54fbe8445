import type { Json } from '../collections';
import { attempt, BillingError } from '../errors';
import { inOwnWords } from '../tables';
import { at } from './fields';

/** A row as it came. `place` says where, such as "Row 4", where the input item does not. */
export interface SourceRow {
	item: number;
	place?: string;
	values: Json | BillingError;
	/** The table's headers as they were written, by their normalised names. */
	columns?: ReadonlyMap<string, string>;
}

/** What became of a row: a value, or the reason that it has none. */
export interface RowResult<T> {
	row: SourceRow;
	result: T | BillingError;
}

export function orThrow<T>(result: T | BillingError): T {
	if (result instanceof BillingError) throw result;
	return result;
}

/** Reads one row, and gives a fault in place of throwing it, so that the other rows go on. */
export function readRow<T>(row: SourceRow, read: (values: Json) => T): RowResult<T> {
	const run = () => {
		const result = attempt(() => read(orThrow(row.values)));
		if (!(result instanceof BillingError)) return result;
		throw new BillingError(inOwnWords(result.message, row.columns), result.fix);
	};
	return { row, result: attempt(() => (row.place ? at(row.place, run) : run())) };
}

export const readableValues = (rows: SourceRow[]): Json[] =>
	rows.flatMap(({ values }) => (values instanceof BillingError ? [] : [values]));

export const successes = <T>(results: RowResult<T>[]): T[] =>
	results.flatMap(({ result }) => (result instanceof BillingError ? [] : [result]));
