import type { Json } from '../collections';
import { attempt, type BillingError } from '../errors';
import { isBlank, normaliseHeader, rowFromItem } from './headers';
import { MAX_ROWS_ABOVE_HEADER } from './read-table';

interface ItemRow {
	index: number;
	/** Fields by normalised name, or why this item cannot be read. */
	values: Json | BillingError;
}

/** Google Sheets adds `row_number` to every item, even to one with no cells. */
const cellsOf = (item: Json) =>
	Object.entries(item).filter(([name, value]) => name !== 'row_number' && !isBlank(value));

const nameInCell = (value: unknown) => (typeof value === 'string' ? normaliseHeader(value) : '');

/**
 * Reads items as rows of a table, leaving out blank ones. Where a sheet has a title above its
 * header, n8n names the fields after the title, and the real header comes as an item.
 */
export function readItems(
	items: readonly Json[],
	isHeader: (names: string[]) => boolean,
): ItemRow[] {
	const top = items.slice(0, MAX_ROWS_ABOVE_HEADER);
	const named = top.some((item) => isHeader(Object.keys(item).map(normaliseHeader)));
	const cellsAsNames = (item: Json) => cellsOf(item).map(([, value]) => nameInCell(value));
	const headerIndex = named ? -1 : top.findIndex((item) => isHeader(cellsAsNames(item)));
	const header = new Map(cellsOf(items[headerIndex] ?? {}));
	const columnOf = (field: string) => nameInCell(header.get(field) ?? field);
	// True of a blank row, and of the header where it comes again.
	const holdsNoData = (item: Json) =>
		cellsOf(item).every(([field, value]) => nameInCell(value) === columnOf(field));
	return items.flatMap((item, index) =>
		index <= headerIndex || holdsNoData(item)
			? []
			: { index, values: attempt(() => rowFromItem(item, columnOf)) },
	);
}
