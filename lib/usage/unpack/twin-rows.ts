import { isObject, type Json } from '../../collections';
import { attempt, BillingError } from '../../errors';
import { isBlank } from '../../tables';
import { bucketName, bucketStart, respelt } from '../bucket';
import { detectShape } from '../shapes';
import { parseTimestamp } from '../timestamp';
import { readCount } from '../values';
import { noted } from './notes';

const COUNT_COLUMN = /tokens|^(num_model_requests|web_search_count)$/;

const OTHER_NAMES = ['model', 'model_version', 'stripe_customer_id', 'customer_ref', 'timestamp'];

const IDENTICAL =
	'Rows of the export that are alike in every cell were added up. If two exports were joined, send each by itself.';

/** A report's own results name their kind of object, and two polls of one bucket must not be added. */
const isExportRow = (row: unknown): row is Json =>
	isObject(row) &&
	('usage_date_utc' in row ||
		'start_time_iso' in row ||
		('num_model_requests' in row && !('object' in row)));

function added(sum: Json, row: Json): Json {
	const count = (of: Json, column: string) =>
		isBlank(of[column]) ? 0 : readCount(of[column], column);
	const columns = Object.keys({ ...sum, ...row }).filter((column) => COUNT_COLUMN.test(column));
	return {
		...sum,
		...Object.fromEntries(
			columns.map((column) => [column, count(sum, column) + count(row, column)]),
		),
	};
}

/**
 * An export splits a bucket by groupings that it has no column for. Such rows would share an id,
 * and only the largest would be billed. So the first gets their sum, and the others are left out.
 */
export function withTwinsAdded(rows: readonly unknown[]): readonly unknown[] {
	if (!rows.some(isExportRow)) return rows;
	const result = [...rows];
	const firsts = new Map<string, number>();
	const seen = new Set<string>();
	rows.forEach((row, index) => {
		const shape = isExportRow(row) ? detectShape(row) : undefined;
		if (!isExportRow(row) || !shape?.bucket) return;
		const start = bucketStart(row, shape);
		const ms = attempt(() => parseTimestamp(start));
		const key = JSON.stringify([
			bucketName(row, shape),
			typeof ms === 'number' ? ms : start,
			...OTHER_NAMES.map((name) => respelt(row[name])),
		]);
		const cells = JSON.stringify({ ...row, row_number: undefined });
		const isIdentical = seen.has(cells);
		seen.add(cells);
		const first = firsts.get(key);
		const sum = attempt(() => added(first === undefined ? {} : (result[first] as Json), row));
		// A row with a bad count stays by itself, and is rejected.
		if (sum instanceof BillingError) return;
		if (first === undefined) return void firsts.set(key, index);
		result[first] = isIdentical ? noted(sum, { warnings: [IDENTICAL] }) : sum;
		result[index] = noted(row, { leftOut: true });
	});
	return result;
}
