import { BillingError } from '../../errors';
import { detectDecimalMark, readTable } from '../../tables';
import { detectShape } from '../shapes';
import { type Context, forMember, type Part } from './part';

/** Whether these are the names of a usage table's columns. */
export const isUsageHeader = (names: string[]): boolean =>
	detectShape(Object.fromEntries(names.map((name) => [name, 1]))) !== undefined;

function rowsOf(text: string) {
	try {
		return readTable(text, { isHeader: isUsageHeader });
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

export function openTable(text: string, context: Context): Part[] {
	const rows = rowsOf(text);
	const decimalMark = detectDecimalMark(
		rows.map(({ values }) => 'value' in values && values.value),
	);
	const isTimed = rows.some(({ values }) => 'timestamp' in values && values.timestamp);
	return rows.map(({ line, values }) => {
		const inner = { ...forMember(context, line), place: `Row ${line}`, decimalMark };
		if (values instanceof BillingError) {
			return { value: undefined, context: inner, fault: withoutCells(values) };
		}
		return {
			value: values,
			context: inner,
			fault: isTimed && !values.timestamp ? UNTIMED : undefined,
		};
	});
}
