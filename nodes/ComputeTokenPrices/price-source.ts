import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { updateDisplayOptions } from 'n8n-workflow';
import { BillingError } from '../../lib/errors';
import { readCostTable } from '../../lib/pricing/cost-table';
import { type PriceBook, readPriceBook } from '../../lib/pricing/price-book';
import { computePriceTable, type PriceTable } from '../../lib/pricing/price-table';
import { orThrow } from '../../lib/pricing/source-rows';
import { requiredNodeField } from '../shared/earlier-node';
import { showWarnings } from '../shared/hints';
import { inputRows } from '../shared/items';
import { namedPriceRows, unpackPrices } from '../shared/price-rows';
import { catalogueField, readCatalogueCosts } from './catalogue';
import { costFileField, ownCostFields, type Source, sourceField } from './cost-fields';
import { priceFields } from './price-fields';
import { priceOptionsField } from './price-options';
import { readCostRows } from './read-costs';
import { readSettings } from './read-settings';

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
		...forCosts([priceOptionsField]),
	];
}

/** Prices from the node's own costs and settings. */
export async function priceTableOf(context: IExecuteFunctions): Promise<PriceTable> {
	const rows = await readCostRows(context);
	const settingsFor = readSettings(
		context,
		rows.some(({ item }) => item > 0),
	);
	const costs = readCostTable(rows, readCatalogueCosts(context));
	if (costs.length === 0) {
		throw new BillingError(
			'There are no costs to price',
			'Pick catalogue models, or give rows with model_id, input_cost_per_1k and output_cost_per_1k. Source says where the rows are.',
		);
	}
	const table = computePriceTable(costs, settingsFor);
	showWarnings(context, table.warnings);
	return table;
}

export function bookOf(rows: object[]): PriceBook {
	const book = readPriceBook(rows);
	if (!book.isEmpty) return book;
	throw new BillingError(
		'The price table is empty',
		'Run the pricing workflow first, or check where the prices come from.',
	);
}

/** The prices for an operation that uses them. A cost row that cannot be read stops it. */
export async function priceBookOf(context: IExecuteFunctions): Promise<PriceBook> {
	const source = context.getNodeParameter('source', 0) as Source;
	if (source === 'node') return bookOf(namedPriceRows(context) ?? []);
	if (source === 'inputPrices') return bookOf(unpackPrices(inputRows(context)));
	const { entries } = await priceTableOf(context);
	return bookOf(entries.flatMap(({ result }) => orThrow(result)));
}
