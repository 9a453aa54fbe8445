import { isObject, type Json } from '../collections';
import { attempt, BillingError } from '../errors';
import { columnsOf, isBlank, normaliseHeader, normaliseKeys, readItems } from '../tables';
import { MAX_ROWS_ABOVE_HEADER } from '../tables/read-table';
import type { Sourced } from './distinct';
import { detectShape } from './shapes';
import { record, total } from './shapes/record';
import { noted } from './unpack/notes';
import { guardItemRows } from './unpack/row-guards';
import { inSessions } from './unpack/sessions';
import { findStreams } from './unpack/stream';
import { hasOnlyCells, hasTypedHeaders, isUsageHeader } from './unpack/table';
import { withTwinsAdded } from './unpack/twin-rows';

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
	const header = Object.values(items.find(holdsHeader) ?? {}).filter(
		(cell) => typeof cell === 'string',
	);
	const columns = columnsOf(header);
	return readItems(items, isUsageHeader).map(({ index, values }) => ({
		value: values instanceof BillingError ? items[index] : noted(values, { columns }),
		from: index,
	}));
}

function withStreamsJoined(items: ReadonlyArray<Json | undefined>): Input[] {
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

/** An item that is a table's row, under normalised names, or nothing. */
function asRow(value: unknown, columns: Map<string, string>): Json | undefined {
	if (!isObject(value) || !hasOnlyCells(value)) return undefined;
	if (!hasTypedHeaders(value)) return value;
	// A provider's camelCase must stay.
	const shape = detectShape(value);
	const row =
		!shape || shape === record || shape === total ? attempt(() => normaliseKeys(value)) : undefined;
	if (!row || row instanceof BillingError || !detectShape(row)) return value;
	for (const [name, header] of columnsOf(Object.keys(value))) columns.set(name, header);
	return noted(row, { columns });
}

interface ItemOptions {
	/** Tells plain records that the caller has read already. */
	isRead?: (index: number) => boolean;
	/** As in release 0.1, an item with no time takes the present, unless it is surely a sum. */
	keepsUntimed?: boolean;
}

/**
 * What there is to read in a node's items: a sheet's rows with the guards of a file, a log's lines
 * with what earlier ones said, and the chunks of a stream together.
 */
export function inputsOf(
	items: readonly Json[],
	{ isRead = () => false, keepsUntimed = false }: ItemOptions = {},
): Input[] {
	const unread = items.map((item, index) => (isRead(index) ? undefined : item));
	const hasTitle = unread.slice(0, MAX_ROWS_ABOVE_HEADER).some((item) => item && holdsHeader(item));
	const inputs = hasTitle
		? underHeader(unread.map((item) => item ?? {}))
		: withStreamsJoined(unread);
	if (inputs.length === 0) return inputs;

	// Shared, since a row has no field for an empty cell.
	const columns = new Map<string, string>();
	const rows = inputs.map(({ value }) => asRow(value, columns));
	const read = items.filter((_, index) => isRead(index));
	const guarded = guardItemRows(
		rows.map((row) => row ?? {}),
		read,
		keepsUntimed,
	);
	const values = inputs.map(({ value }, index) => (rows[index] ? guarded[index] : value));
	return withTwinsAdded(inSessions(values)).map((value, index) => ({
		value,
		from: inputs[index]?.from ?? index,
	}));
}
