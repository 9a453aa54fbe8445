import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { updateDisplayOptions } from 'n8n-workflow';
import { BillingError } from '../../lib/errors';
import { lastChangeMs } from '../../lib/pricing/catalogue';
import { readCostTable, withAliases } from '../../lib/pricing/cost-table';
import { type PriceBook, readPriceBook } from '../../lib/pricing/price-book';
import { computePriceTable, type PriceTable } from '../../lib/pricing/price-table';
import { orThrow, type SourceRow } from '../../lib/pricing/source-rows';
import { statedCostRows } from '../../lib/pricing/stated-cost';
import { toIso } from '../../lib/time';
import { requiredNodeField } from '../shared/earlier-node';
import { showWarnings } from '../shared/hints';
import { inputRows } from '../shared/items';
import { namedPriceRows, unpackPrices } from '../shared/price-rows';
import { catalogueField, readCatalogueCosts } from './catalogue';
import { costFileField, ownCostFields, type Source, sourceField } from './cost-fields';
import { priceFields } from './price-fields';
import { priceOptionsFields } from './price-options';
import { readCostRows } from './read-costs';
import { readSettings } from './read-settings';
import { typedList } from './rows';

const READY_PRICES: Source[] = ['inputPrices', 'node'];

/** The fields that say where an operation's prices come from, around the operation's own. */
export function withPriceSource(
	sources: [Source, ...Source[]],
	own: INodeProperties[] = [],
): INodeProperties[] {
	const forCosts = (fields: INodeProperties[]) =>
		updateDisplayOptions(
			{ show: { source: sources.filter((source) => !READY_PRICES.includes(source)) } },
			fields,
		);
	return [
		sourceField(...sources),
		...(sources.includes('node')
			? updateDisplayOptions({ show: { source: ['node'] } }, [requiredNodeField('pricesNode')])
			: []),
		...(sources.includes('file') ? [costFileField] : []),
		...ownCostFields,
		...forCosts([catalogueField, ...priceFields]),
		...own,
		...forCosts(priceOptionsFields),
	];
}

/** Prices from the node's own costs and settings, with the catalogue as of `atMs` or the present. */
function computeTable(context: IExecuteFunctions, rows: SourceRow[], atMs?: number): PriceTable {
	const settingsFor = readSettings(
		context,
		rows.some(({ item }) => item > 0),
	);
	const costs = readCostTable(rows, [
		...readCatalogueCosts(context, atMs),
		...statedCostRows(context.getNodeParameter('markupBase', 0, 'table')),
	]);
	if (costs.length === 0) {
		throw new BillingError(
			'There are no costs to price',
			'Pick catalogue models, or give rows with model_id, input_cost_per_1k and output_cost_per_1k. Source says where the rows are.',
		);
	}
	const aliases = typedList(context, 'options.modelAliases');
	return computePriceTable(withAliases(costs, aliases), settingsFor);
}

export async function priceTableOf(context: IExecuteFunctions): Promise<PriceTable> {
	const table = computeTable(context, await readCostRows(context));
	showWarnings(context, table.warnings);
	return table;
}

export function bookOf(rows: object[]): PriceBook {
	const book = readPriceBook(rows);
	if (!book.isEmpty) return book;
	throw new BillingError(
		'The price table is empty',
		'Save prices first, or check where the prices come from.',
	);
}

/** A cost row that cannot be read stops an operation that uses the prices. */
const bookFrom = ({ entries }: PriceTable) =>
	bookOf(entries.flatMap(({ result }) => orThrow(result)));

function readyBook(context: IExecuteFunctions): PriceBook | undefined {
	const source = context.getNodeParameter('source', 0) as Source;
	if (source === 'node') return bookOf(namedPriceRows(context) ?? []);
	return source === 'inputPrices' ? bookOf(unpackPrices(inputRows(context))) : undefined;
}

export const priceBookOf = async (context: IExecuteFunctions): Promise<PriceBook> =>
	readyBook(context) ?? bookFrom(await priceTableOf(context));

/** Gives the prices at an ISO time. Only those made from the catalogue here change with it. */
export async function datedBooksOf(
	context: IExecuteFunctions,
): Promise<(time: string) => PriceBook> {
	const ready = readyBook(context);
	if (ready) return () => ready;
	const rows = await readCostRows(context);
	const present = computeTable(context, rows);
	showWarnings(context, present.warnings);
	const books = new Map([[lastChangeMs(toIso(Date.now())), bookFrom(present)]]);
	return (time) => {
		const atMs = lastChangeMs(time);
		const book = books.get(atMs) ?? bookFrom(computeTable(context, rows, atMs));
		books.set(atMs, book);
		return book;
	};
}
