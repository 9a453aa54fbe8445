import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { groupBy } from '../../lib/collections';
import { attempt, BillingError } from '../../lib/errors';
import { distinctReceipts } from '../../lib/ledger/format-1/read';
import type { Receipt } from '../../lib/ledger/format-1/tables';
import { readPriceBook } from '../../lib/pricing/price-book';
import { buildRateCard } from '../../lib/billing/rate-card/desired';
import { isRatedByLedger } from '../../lib/billing/rate-card/ledger-rows';
import { storedMeterConfig } from '../../lib/billing/rate-card/stored';
import { isNamed, nodeField, optionalRows } from '../shared/earlier-node';
import { allItems, inputRows } from '../shared/items';
import { layoutField, readMeterConfig } from '../shared/meter-fields';
import { namedPriceRows, unpackPrices } from '../shared/price-rows';

export const pricesField = nodeField(
	'pricesNode',
	'Leave empty if the input items are the prices: the operation then runs once.',
);

export const priceTableFields: INodeProperties[] = [
	pricesField,
	{ ...layoutField, hint: 'Not used with stored or applied prices, which carry their own layout' },
];

/** The prices, and the input items that are left to run the operation for. */
export function readPrices(context: IExecuteFunctions) {
	const named = namedPriceRows(context);
	if (named) return { rows: named, book: readPriceBook(named), indexes: allItems(context) };
	const rows = unpackPrices(inputRows(context));
	const book = attempt(() => readPriceBook(rows));
	if (!(book instanceof BillingError)) return { rows, book, indexes: [0] };
	throw new BillingError(
		`The input items are not a price table. ${book.message}`,
		`${book.fix} If the prices come from another node, name it in Price Table Node.`,
	);
}

export function readPriceTable(context: IExecuteFunctions) {
	const { rows, book, indexes } = readPrices(context);
	const meter = storedMeterConfig(rows) ?? readMeterConfig(context);
	const card = buildRateCard(book, meter, undefined, { ratedByLedger: isRatedByLedger(rows) });
	return { table: { book, card }, indexes };
}

/** Undefined where no node is named, which is not the same as having no receipts. */
export const readReceipts = (context: IExecuteFunctions): Receipt[] | undefined =>
	isNamed(context, 'receiptsNode')
		? distinctReceipts(optionalRows(context, 'receiptsNode'))
		: undefined;

export function receiptsByCustomer(context: IExecuteFunctions) {
	const all = readReceipts(context);
	const groups = groupBy(all ?? [], (receipt) => receipt.stripe_customer_id);
	return (customer: string): Receipt[] | undefined => all && (groups.get(customer) ?? []);
}
