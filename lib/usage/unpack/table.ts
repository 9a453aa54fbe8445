import { isObject, type Json } from '../../collections';
import { BillingError } from '../../errors';
import { detectDecimalMark, readTable } from '../../tables';
import type { TableRow } from '../../tables/read-table';
import { firstAt, listOf } from '../path';
import { detectShape } from '../shapes';
import { record } from '../shapes/record';
import { type Context, forMember, type Part } from './part';

/** Whether these are the names of a usage table's columns. */
export const isUsageHeader = (names: string[]): boolean =>
	detectShape(Object.fromEntries(names.map((name) => [name, 1]))) !== undefined;

/** Whether an item is a row whose field names need normalising. A date is an object, and is a cell. */
export const hasTypedHeaders = (body: Json) =>
	Object.keys(body).some((key) => /[^a-z\d_]/.test(key)) &&
	Object.values(body).every(
		(value) => !isObject(value) || 'toISO' in value || 'toISOString' in value,
	);

function rowsOf(text: string, { allowance }: Context) {
	try {
		return readTable(text, {
			isHeader: isUsageHeader,
			onRow: (count) => allowance.checkRoomFor(count - 1),
		});
	} catch (error) {
		// That message quotes the text's start, which may be a prompt.
		if (!(error instanceof BillingError) || !error.message.includes('no header row')) throw error;
		throw new BillingError(
			'Usage missing: the text is not JSON, a stream, or a table with a header of token counts',
			'Name the columns, such as stripe_customer_id, model, timestamp, input_tokens, output_tokens.',
		);
	}
}

/** A fault of one row may quote any of its cells, such as half a prompt that had a comma in it. */
const withoutCells = ({ message, fix }: BillingError) =>
	new BillingError(message.replace(/, (?:starting with|and hold) .*/s, ''), fix);

/** Such a row may be the sum under the table, which would bill everything twice. */
const UNTIMED = new BillingError(
	'timestamp is empty, although other rows have one',
	'Fill it in, or remove the row if it is a sum.',
);

const RECORD_COLUMN =
	/^(id|stripe_customer_id|customer_ref|model|timestamp|token_type|value|\w+_tokens)$/;
const HARMLESS_CELL = /^(cus_\w+|[-+\d.,:TZ ]+)$/;

/**
 * What a row that cannot be read holds, in a form that is never billed. Past a column of free text,
 * any cell may be a piece of that text, so only numbers, times and Stripe's IDs are kept from there.
 */
function fragmentsOf(cells: TableRow['cells'] = []): Json {
	const freeText = cells.findIndex(([name]) => !RECORD_COLUMN.test(name));
	const kept = cells
		.map(([name, cell], index): [string, string] => [name || `extra_cell_${index + 1}`, cell])
		.filter(([, cell], index) => freeText < 0 || index < freeText || HARMLESS_CELL.test(cell));
	return { fragments: Object.fromEntries(kept) };
}

const TIME_COLUMNS = ['timestamp', ...listOf(record.timestamp)];
const isTimed = ({ values }: TableRow) => firstAt(values, TIME_COLUMNS) !== undefined;

export function openTable(text: string, context: Context): Part[] {
	const rows = rowsOf(text, context);
	const decimalMark = detectDecimalMark(
		rows.map(({ values }) => 'value' in values && values.value),
	);
	const needsTime = rows.some(isTimed);
	return rows.map((row) => {
		const { line, values, cells } = row;
		const inner = { ...forMember(context, line), place: `Row ${line}`, decimalMark };
		if (values instanceof BillingError) {
			return { value: fragmentsOf(cells), context: inner, fault: withoutCells(values) };
		}
		return {
			value: values,
			context: inner,
			fault: needsTime && !isTimed(row) ? UNTIMED : undefined,
		};
	});
}
