import type { Json } from '../collections';
import { BillingError } from '../errors';
import { isBlank, normaliseHeader, readItems } from '../tables';
import { MAX_ROWS_ABOVE_HEADER } from '../tables/read-table';
import type { Sourced } from './distinct';
import { findStreams } from './unpack/stream';
import { isUsageHeader } from './unpack/table';

export interface Input {
	value: unknown;
	from: Sourced['from'];
}

const isBlankRow = (item: Json): boolean => {
	const cells = Object.entries(item);
	return (
		cells.length > 0 && cells.every(([name, value]) => name === 'row_number' || isBlank(value))
	);
};

const holdsHeader = (item: Json): boolean => {
	const cells = Object.values(item).filter((cell) => typeof cell === 'string');
	const names = cells.filter((cell) => cell.length < 100).map(normaliseHeader);
	return names.includes('model') && isUsageHeader(names);
};

/** Under a title, a sheet's real header comes as an item, and its rows are named after the title. */
function underHeader(items: readonly Json[]): Input[] {
	return readItems(items, isUsageHeader).map(({ index, values }) => ({
		value: values instanceof BillingError ? items[index] : values,
		from: index,
	}));
}

/**
 * What there is to read in a node's items: a sheet's rows without its title and blank rows, and the
 * chunks of a stream together. `undefined` stands for an item that is read already.
 */
export function inputsOf(items: ReadonlyArray<Json | undefined>): Input[] {
	if (items.slice(0, MAX_ROWS_ABOVE_HEADER).some((item) => item && holdsHeader(item))) {
		return underHeader(items.map((item) => item ?? {}));
	}
	const streams = findStreams(items).filter(({ indexes }) => indexes.length > 1);
	const byStart = new Map(streams.map(({ indexes }) => [indexes[0], indexes]));
	const chunks = new Set(streams.flatMap(({ indexes }) => indexes));
	const inputs: Input[] = [];
	items.forEach((item, index) => {
		if (!item) return;
		const from = byStart.get(index);
		if (from) inputs.push({ value: from.map((at) => items[at]), from });
		else if (!chunks.has(index) && !isBlankRow(item)) inputs.push({ value: item, from: index });
	});
	return inputs;
}
