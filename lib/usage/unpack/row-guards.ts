import type { Json } from '../../collections';
import { attempt, BillingError } from '../../errors';
import { isBlank } from '../../tables';
import { firstAt, listOf, textOf } from '../path';
import { detectShape, isFlat } from '../shapes';
import { record } from '../shapes/record';
import type { Shape } from '../shapes/shape';
import { readCount } from '../values';
import { noted } from './notes';

// What the other rows of a table show to be wrong with one. A file and a sheet's items share these.

/** Such a row may be the sum under the table, which would bill everything twice. */
const UNTIMED = new BillingError(
	'timestamp is empty, although other rows have one',
	'Fill it in, or remove the row if it is a sum.',
);
const TAKES_PRESENT =
	'timestamp is empty, although other rows have one, so the present time was taken.';

const TIME_COLUMNS = ['timestamp', ...listOf(record.timestamp), 'start_time', 'usage_date_utc'];
const isTimed = (row: Json) => TIME_COLUMNS.some((column) => !isBlank(row[column]));

const SUM_LABEL = /^(grand |sub)?(totals?|sum|summe|gesamt)( ?[:(].{0,30}| \w{1,12}( \d{4})?)?$/i;
const COUNT_COLUMN = /tokens/;

/** Whether `25.000` is twenty-five thousand. A database's three decimals would be on every count. */
function groupsWithPoints(rows: Json[], isSemicolonTable: boolean): boolean {
	const cells = rows.flatMap((row) =>
		Object.keys(row)
			.filter((key) => COUNT_COLUMN.test(key))
			.map((key) => textOf(row[key])),
	);
	if (cells.some((cell) => /^(0|\d{4,})\.000$/.test(cell))) return false;
	return (
		isSemicolonTable ||
		cells.some((cell) =>
			/^([1-9]\d{0,2}|\d{1,3}(\.\d{3})*\.(?!000)\d{3}|\d{1,3}(\.\d{3}){2,})$/.test(cell),
		)
	);
}

const isRound = (key: string, cell: unknown): cell is string =>
	typeof cell === 'string' &&
	cell.endsWith('.000') &&
	/^[1-9]\d{0,2}\.000$/.test(cell) &&
	COUNT_COLUMN.test(key);

function withoutGroupingPoints(rows: Json[], isSemicolonTable: boolean): Json[] {
	const hasRound = (row: Json) => {
		for (const key in row) if (isRound(key, row[key])) return true;
		return false;
	};
	if (!rows.some(hasRound) || !groupsWithPoints(rows, isSemicolonTable)) return rows;
	return rows.map((row) => {
		const round = Object.entries(row).flatMap(([key, cell]) =>
			isRound(key, cell) ? [[key, cell.replace('.', '')]] : [],
		);
		return { ...row, ...Object.fromEntries(round) };
	});
}

/** The rows of a file, in their places. */
export function guardFileRows(rows: Json[], isSemicolonTable: boolean): Json[] {
	const needsTime = rows.some(isTimed);
	return withoutGroupingPoints(rows, isSemicolonTable).map((row) =>
		needsTime && !isTimed(row) ? noted(row, { untimed: UNTIMED }) : row,
	);
}

/** A spreadsheet's reader gives no field for a cell that is empty or holds an error. */
function withEmptyCounts(row: Json, shape: Shape, hasColumn: (name: string) => boolean): Json {
	const absent = [shape.counts.input, shape.counts.output].flatMap((paths) =>
		firstAt(row, paths) === undefined
			? listOf(paths).filter((name) => !(name in row) && hasColumn(name))
			: [],
	);
	return absent.length > 0
		? { ...row, ...Object.fromEntries(absent.map((name) => [name, ''])) }
		: row;
}

/** Tells a row whose input and output are those of all the timed rows together. */
function sumFinder(timed: readonly Json[]) {
	const sums = new Map<Shape, number[]>();
	const countsIn = (row: Json, shape: Shape) =>
		[shape.counts.input, shape.counts.output].map(
			(paths) => Number(attempt(() => readCount(firstAt(row, paths), ''))) || 0,
		);
	const sumsOf = (shape: Shape) =>
		timed.reduce(
			(sum, row) => countsIn(row, shape).map((count, side) => count + (sum[side] ?? 0)),
			[0, 0],
		);
	return (row: Json, shape: Shape): boolean => {
		if (timed.length < 2) return false;
		if (!sums.has(shape)) sums.set(shape, sumsOf(shape));
		return countsIn(row, shape).every((count, side) => count === sums.get(shape)?.[side]);
	};
}

/**
 * The flat items of a node, in their places. `read` are those that needed no guard. Items need not
 * come from one sheet, so a row with an id of its own may lack a time, with a warning.
 */
export function guardItemRows(rows: Json[], read: readonly Json[], keepsUntimed: boolean): Json[] {
	const timed = [...read, ...rows.filter(isTimed)];
	const addsUp = sumFinder(timed);
	const columns = new Set([...rows, ...read.slice(0, 1)].flatMap(Object.keys));
	return withoutGroupingPoints(rows, false).map((given) => {
		const shape = detectShape(given);
		if (!shape || !isFlat(given, shape)) return given;
		const row = withEmptyCounts(given, shape, (name) => columns.has(name));
		if (timed.length === 0 || isTimed(row) || firstAt(row, shape.timestamp) !== undefined)
			return row;
		const hasId = firstAt(row, ['id', ...listOf(shape.id)]) !== undefined;
		const isSum =
			Object.values(row).some((cell) => SUM_LABEL.test(textOf(cell))) ||
			(keepsUntimed ? !hasId && addsUp(row, shape) : !hasId || 'row_number' in row);
		return noted(row, isSum ? { untimed: UNTIMED } : { untimedWarning: TAKES_PRESENT });
	});
}
