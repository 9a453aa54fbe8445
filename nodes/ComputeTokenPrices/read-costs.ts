import type { IExecuteFunctions } from 'n8n-workflow';
import { quote } from '../../lib/errors';
import { isCostHeader } from '../../lib/pricing/cost-columns';
import { readableValues, type SourceRow } from '../../lib/pricing/source-rows';
import { columnsOf, detectEncoding, readTable } from '../../lib/tables';
import { showWarnings } from '../shared/hints';
import { allItems } from '../shared/items';
import type { Source } from './cost-fields';
import { itemRows, itemsToRead, typedRows } from './rows';

const COST_INPUTS = ['input', 'output', 'cache', 'cache_write'];

function tableRows(table: Uint8Array | string, item: number, codePage?: string): SourceRow[] {
	let columns: SourceRow['columns'];
	const onHeader = (header: string[]) => (columns = columnsOf(header));
	const rows = readTable(table, { isHeader: isCostHeader, codePage, onHeader });
	return rows.map(({ line, values }) => ({ item, place: `Row ${line}`, values, columns }));
}

function typedCosts(context: IExecuteFunctions): SourceRow[] {
	const per = context.getNodeParameter('costsPer', 0) as string;
	const columnFor = (name: string) =>
		COST_INPUTS.includes(name) ? `${name}_cost_per_${per}` : name;
	return typedRows(context, 'costs', 'Model').map((row) => ({
		...row,
		values: Object.fromEntries(
			Object.entries(row.values).map(([name, value]) => [columnFor(name), value]),
		),
	}));
}

/** No file says which code page it is in, and a wrong guess shows only in letters beyond ASCII. */
function warnOfGuessedLetters(context: IExecuteFunctions, rows: SourceRow[]): void {
	const cells = readableValues(rows).flatMap(Object.values);
	const doubtful = cells.find((cell) => /(?!\p{ASCII})\p{L}/u.test(String(cell)));
	if (doubtful === undefined) return;
	showWarnings(context, [
		`The file is not Unicode, so it was read as windows-1252. If ${quote(doubtful)} is wrong, set Code Page under Options.`,
	]);
}

async function fileCosts(context: IExecuteFunctions): Promise<SourceRow[]> {
	const codePage = String(context.getNodeParameter('options.codePage', 0, '')).trim() || undefined;
	const files: SourceRow[][] = [];
	for (const item of allItems(context)) {
		const field = context.getNodeParameter('binaryPropertyName', item);
		context.helpers.assertBinaryData(item, field);
		const bytes = await context.helpers.getBinaryDataBuffer(item, field);
		const rows = tableRows(bytes, item, codePage);
		if (!codePage && !detectEncoding(bytes)) warnOfGuessedLetters(context, rows);
		files.push(rows);
	}
	return files.flat();
}

/** The user's own cost rows, from wherever Source says they are. */
export async function readCostRows(context: IExecuteFunctions): Promise<SourceRow[]> {
	switch (context.getNodeParameter('source', 0) as Source) {
		case 'input':
			return itemRows(context, isCostHeader);
		case 'manual':
			return typedCosts(context);
		case 'file':
			return await fileCosts(context);
		case 'text':
			return itemsToRead(context, 'costText').flatMap((item) =>
				tableRows(String(context.getNodeParameter('costText', item) ?? ''), item),
			);
		default:
			return [];
	}
}
