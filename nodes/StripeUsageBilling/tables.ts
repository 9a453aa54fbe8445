import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { groupBy, isObject, type Json } from '../../lib/collections';
import { attempt, BillingError } from '../../lib/errors';
import { distinctReceipts } from '../../lib/ledger/read';
import type { Receipt } from '../../lib/ledger/tables';
import { readPriceBook } from '../../lib/pricing/price-book';
import { buildRateCard } from '../../lib/rate-card/desired';
import { storedMeterConfig } from '../../lib/rate-card/stored';
import { earlierNodeField, rowsFromParameter, rowsOf } from '../shared/earlier-node';
import { layoutField, meterOptions, readMeterConfig } from '../shared/meter-fields';
import { allItems } from './operation';

export const pricesField = earlierNodeField({
	displayName: 'Prices From Node',
	name: 'pricesNode',
	example: 'Read prices',
	description:
		'The earlier node that gives the price table. Leave empty if the input items are the prices: the operation then runs once.',
});

export const priceTableFields: INodeProperties[] = [
	pricesField,
	{ ...layoutField, hint: 'Not used with stored or applied prices, which carry their own layout' },
];

export const receiptsField = (description: string) =>
	earlierNodeField({
		displayName: 'Receipts From Node',
		name: 'receiptsNode',
		example: 'Read receipts',
		description,
	});

/** An operation's Options, with the event name and payload keys for price rows that were not stored. */
export const optionsField = (own: INodeProperties[] = []): INodeProperties => ({
	displayName: 'Options',
	name: 'options',
	type: 'collection',
	placeholder: 'Add option',
	default: {},
	options: [...own, ...meterOptions].sort((a, b) => a.displayName.localeCompare(b.displayName)),
});

export const isNamed = (context: IExecuteFunctions, parameter: string) =>
	String(context.getNodeParameter(parameter, 0, '')).trim() !== '';

/** Export Stripe Rate Card passes its rows on under `price_table`. */
const unpack = (rows: Json[]): Json[] =>
	rows.flatMap<Json>((row) =>
		Array.isArray(row.price_table) ? row.price_table.filter(isObject) : row,
	);

/** The prices, and the input items that are left to run the operation for. */
export function readPrices(context: IExecuteFunctions) {
	if (isNamed(context, 'pricesNode')) {
		const rows = unpack(rowsFromParameter(context, 'pricesNode'));
		return { rows, book: readPriceBook(rows), indexes: allItems(context) };
	}
	const rows = unpack(rowsOf(context.getInputData()));
	const book = attempt(() => readPriceBook(rows));
	if (!(book instanceof BillingError)) return { rows, book, indexes: [0] };
	throw new BillingError(
		`The input items are not a price table. ${book.message}`,
		`${book.fix} If the prices come from another node, name it in Prices From Node.`,
	);
}

export function readPriceTable(context: IExecuteFunctions) {
	const { rows, book, indexes } = readPrices(context);
	const card = buildRateCard(book, storedMeterConfig(rows) ?? readMeterConfig(context));
	return { table: { book, card }, indexes };
}

/** Undefined where no node is named, which is not the same as having no receipts. */
export const readReceipts = (context: IExecuteFunctions): Receipt[] | undefined =>
	isNamed(context, 'receiptsNode')
		? distinctReceipts(rowsFromParameter(context, 'receiptsNode'))
		: undefined;

export function receiptsByCustomer(context: IExecuteFunctions) {
	const all = readReceipts(context);
	const groups = groupBy(all ?? [], (receipt) => receipt.stripe_customer_id);
	return (customer: string): Receipt[] | undefined => all && (groups.get(customer) ?? []);
}
