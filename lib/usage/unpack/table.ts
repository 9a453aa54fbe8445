import { isObject, type Json } from '../../collections';
import { BillingError, explain } from '../../errors';
import { columnsOf, detectDecimalMark, readTable } from '../../tables';
import type { TableRow } from '../../tables/read-table';
import { detectShape } from '../shapes';
import { type Context, forMember, type Part } from './part';
import { guardFileRows } from './row-guards';
import { withTwinsAdded } from './twin-rows';

/** Whether these are the names of a usage table's columns. */
export const isUsageHeader = (names: string[]): boolean =>
	detectShape(Object.fromEntries(names.map((name) => [name, 1]))) !== undefined;

/** A date is an object, and is a cell. */
export const hasOnlyCells = (body: Json) =>
	Object.values(body).every(
		(value) => !isObject(value) || 'toISO' in value || 'toISOString' in value,
	);

/** Whether an item is a row whose field names need normalising. */
export const hasTypedHeaders = (body: Json) =>
	Object.keys(body).some((key) => /[^a-z\d_]/.test(key)) && hasOnlyCells(body);

/** A fault of one row may quote any of its cells, such as half a prompt that had a comma in it. */
const withoutCells = ({ message, fix }: BillingError) =>
	new BillingError(message.replace(/, (?:starting with|and hold) .*/s, ''), fix);

function tableIn(text: string, { allowance }: Context) {
	let [header, delimiter]: [string[], string] = [[], ','];
	try {
		const rows = readTable(text, {
			isHeader: isUsageHeader,
			onHeader: (...found) => ([header, delimiter] = found),
			onRow: (count) => allowance.checkRoomFor(count - 1),
			onFault: (count, first) => allowance.checkRejects(count, explain(withoutCells(first))),
		});
		return { rows, columns: columnsOf(header), isSemicolonTable: delimiter === ';' };
	} catch (error) {
		// That message quotes the text's start, which may be a prompt.
		if (!(error instanceof BillingError) || !error.message.includes('no header row')) throw error;
		throw new BillingError(
			'Usage missing: the text is not JSON, a stream, or a table with a header of token counts',
			'Name the columns, such as stripe_customer_id, model, timestamp, input_tokens, output_tokens.',
		);
	}
}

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

const DECIMAL_COLUMNS = ['value', 'stated_cost_usd', 'cost_total', 'spend'];

export function openTable(text: string, outer: Context): Part[] {
	const { rows, columns, isSemicolonTable } = tableIn(text, outer);
	const readable = rows.map(({ values }) => (values instanceof BillingError ? {} : values));
	const decimalMark = detectDecimalMark(
		DECIMAL_COLUMNS.filter((name) => columns.has(name)).flatMap((name) =>
			readable.map((row: Json) => row[name]),
		),
	);
	const guarded = withTwinsAdded(guardFileRows(readable, isSemicolonTable));
	// A copy that adds no field takes a tenth of the time of one that does.
	const shared: Context = { ...outer, place: '', decimalMark, columns };
	return rows.map(({ line, values, cells }, index) => {
		const context = forMember(shared, line);
		context.place = `Row ${line}`;
		return values instanceof BillingError
			? { value: fragmentsOf(cells), context, fault: withoutCells(values) }
			: { value: guarded[index], context };
	});
}
