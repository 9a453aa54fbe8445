import Papa from 'papaparse';
import { attempt, BillingError, quote } from '../errors';
import { decodeText } from './decode';
import { cleanText, isBlank, normaliseHeader, rowFrom } from './headers';

const MAX_TABLE_BYTES = 50 * 1024 * 1024;
export const MAX_ROWS_ABOVE_HEADER = 50;
const MAX_ROWS = 2_000_000;
const MAX_COLUMNS = 500;
const SAMPLE_LENGTH = 256 * 1024;
const DELIMITERS = [',', ';', '\t', '|'];

export interface TableRow {
	/** The row's number as a spreadsheet shows it, counted from 1. */
	line: number;
	/** Trimmed cells by normalised header, or why this row cannot be read. */
	values: Record<string, string> | BillingError;
	/** What a row that cannot be read holds. A cell beyond the header has an empty name. */
	cells?: Array<[name: string, cell: string]>;
}

interface TableOptions {
	/** Tells the header from a title above it, given a row's cells as normalised names. */
	isHeader?: (names: string[]) => boolean;
	/** For a file that is not Unicode. The default is windows-1252. */
	codePage?: string;
	/** Gets the header as it was written. */
	onHeader?: (header: string[], delimiter: string) => void;
	/** Gets the number of filled rows so far, and may throw to stop the reading. */
	onRow?: (count: number) => void;
	/** Gets the number of rows so far that cannot be read, and the first one's fault. It may throw too. */
	onFault?: (count: number, first: BillingError) => void;
}

const filledCount = (cells: string[]) => cells.filter((cell) => !isBlank(cell)).length;

/** With nothing known of the columns, the header is the first row that is mostly filled. */
function guessHeader(rows: string[][]): number {
	const widest = Math.max(...rows.map(filledCount));
	return rows.findIndex((cells) => filledCount(cells) > widest / 2);
}

/** The delimiter that splits the header into the most columns, and the header's place. */
function findHeader(text: string, isHeader: TableOptions['isHeader']) {
	const readings = DELIMITERS.map((delimiter) => {
		const sample = text.slice(0, SAMPLE_LENGTH);
		const rows = Papa.parse<string[]>(sample, {
			delimiter,
			preview: MAX_ROWS_ABOVE_HEADER + 1,
		}).data;
		const index = isHeader
			? rows.findIndex((cells) => isHeader(cells.map(normaliseHeader)))
			: guessHeader(rows);
		return { delimiter, index, columns: filledCount(rows[index] ?? []) };
	});
	const best = readings.reduce((a, b) => (b.columns > a.columns ? b : a));
	if (best.columns === 0) {
		throw new BillingError(
			`The table has no header row with the expected columns. It starts with ${quote(text.trim().split('\n', 1)[0])}`,
			'Put the column names above the data, separated by commas, semicolons or tabs.',
		);
	}
	if (best.columns > MAX_COLUMNS) {
		throw new BillingError(`The table has over ${MAX_COLUMNS} columns`, 'Remove the unused ones.');
	}
	return best;
}

function parseRows(text: string, delimiter: string, onRow: TableOptions['onRow']): string[][] {
	const rows: string[][] = [];
	let filled = 0;
	Papa.parse<string[]>(text, {
		delimiter,
		newline: '\n',
		// The fast mode splits the whole text before it gives the first row.
		fastMode: false,
		step: ({ data, errors }) => {
			if (rows.push(data) > MAX_ROWS) {
				throw new BillingError(
					`The table has over ${MAX_ROWS} rows`,
					'Split it into smaller files.',
				);
			}
			// A stray quote swallows the rows after it, so nothing that follows can be trusted.
			if (errors[0]) {
				throw new BillingError(
					`Row ${rows.length} has a quotation mark that is not closed`,
					'Close it, and double each quotation mark inside a quoted cell.',
				);
			}
			if (data.some((cell) => cell !== '')) onRow?.(++filled);
		},
	});
	return rows;
}

/** Drops quotation marks that follow a space, and the apostrophe that keeps a formula as text. */
const readCell = (cell: string) =>
	/^[\s']|\s$|[\u200b\ufeff]/.test(cell)
		? cleanText(cell.replace(/^ +"([^"]*)" *$/, '$1')).replace(/^'(?=[=+\-@])/, '')
		: cell;

type RowReader = (cells: string[]) => Record<string, string>;

function rowReader(names: string[]): RowReader {
	const width = names.findLastIndex((name) => name !== '') + 1;
	const hasTwins = new Set(names).size < names.length;
	return (cells) => {
		const extra = cells.find((cell, column) => column >= width && !isBlank(cell));
		if (extra !== undefined) {
			throw new BillingError(
				`The row has more cells than the header has names, starting with ${quote(extra)}`,
				'Name every column, and put quotation marks around a value with a comma in it, such as "0,16".',
			);
		}
		if (hasTwins)
			return rowFrom(names.map((name, column) => [name, readCell(cells[column] ?? '')]));
		const row: Record<string, string> = {};
		names.forEach((name, column) => {
			if (name) row[name] = readCell(cells[column] ?? '');
		});
		return row;
	};
}

/** Blank rows, Markdown's dashes and fences, and the header again where files were joined. */
const holdsNoData = (cells: string[], header: string[]) =>
	cells.every((cell) => /^(?::?-{3,}:?|```)?$/.test(cleanText(cell))) ||
	header.every((name, column) => cleanText(name) === cleanText(cells[column] ?? ''));

/** Reads a delimited table from a file's bytes or from pasted text, however it was saved. */
export function readTable(input: Uint8Array | string, options: TableOptions = {}): TableRow[] {
	if (input.length > MAX_TABLE_BYTES) {
		throw new BillingError(
			`The table is larger than ${MAX_TABLE_BYTES / 1024 / 1024} MB`,
			'Split it into smaller files.',
		);
	}
	const decoded = typeof input === 'string' ? input : decodeText(input, options.codePage);
	const text = decoded
		.replace(/^(?:\ufeff|ï»¿)+/, '')
		.replace(/\r+\n?/g, '\n')
		// Some Windows tools end a file with Ctrl-Z.
		.replaceAll('\x1a', '');
	if (isBlank(text))
		throw new BillingError('The table is empty', 'Give it a header and some rows.');
	const { delimiter, index } = findHeader(text, options.isHeader);
	const parsed = parseRows(text, delimiter, options.onRow);
	const [header = [], rows] = [parsed[index], parsed.slice(index + 1)];
	options.onHeader?.(header, delimiter);
	const names = header.map(normaliseHeader);
	const readRow = rowReader(names);
	const faults: BillingError[] = [];
	const table: TableRow[] = [];
	rows.forEach((cells, offset) => {
		if (holdsNoData(cells, header)) return;
		const row: TableRow = { line: index + offset + 2, values: attempt(() => readRow(cells)) };
		table.push(row);
		if (!(row.values instanceof BillingError)) return;
		row.cells = cells.map((cell, column) => [names[column] ?? '', readCell(cell)]);
		faults.push(row.values);
		options.onFault?.(faults.length, faults[0] ?? row.values);
	});
	return table;
}
