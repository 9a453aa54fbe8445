import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { groupBy } from '../../lib/collections';
import { attempt, BillingError } from '../../lib/errors';
import { distinctReceipts } from '../../lib/ledger/format-1/read';
import type { Receipt } from '../../lib/ledger/format-1/tables';
import { type PriceBook, readPriceBook } from '../../lib/pricing/price-book';
import { buildRateCard } from '../../lib/billing/rate-card/desired';
import { layoutForNewAccount, layoutInStripe } from '../../lib/billing/rate-card/find-layout';
import { isRatedByLedger } from '../../lib/billing/rate-card/ledger-rows';
import type { StripeClient } from '../../lib/stripe/client';
import { type EarlierNode, isNamed, nodeField, optionalRows } from '../shared/earlier-node';
import { allItems, inputRows } from '../shared/items';
import { isAutomatic, layoutFields, meterOfRows, readMeterConfig } from '../shared/meter-fields';
import { namedPriceRows, unpackPrices } from '../shared/price-rows';
import { isPriceRow, pricesInForce } from '../shared/upstream-prices';
import { inVersion, isVersion1 } from '../shared/versions';

export const pricesField = nodeField(
	'pricesNode',
	'Leave empty if the input items are the prices: the operation then runs once.',
);

export const priceTableFields: INodeProperties[] = [
	pricesField,
	...layoutFields({ hint: 'Not used with stored or applied prices, which carry their own layout' }),
];

/** A field that names a node which reads a table of release 0.1. */
export const releasedTableField = (name: EarlierNode, use: string, more = {}) =>
	inVersion(1, { ...nodeField(name, use), ...more });

/** The prices, and the input items that are left to run the operation for. */
export function readPrices(context: IExecuteFunctions) {
	const rows = unpackPrices(inputRows(context));
	const looksUpstream = !isVersion1(context) && !rows.some(isPriceRow);
	const earlier = looksUpstream ? pricesInForce(context) : namedPriceRows(context);
	if (earlier) return { rows: earlier, book: readPriceBook(earlier), indexes: allItems(context) };
	const book = attempt(() => readPriceBook(rows));
	if (!(book instanceof BillingError)) return { rows, book, indexes: [0] };
	throw new BillingError(
		`The input items are not a price table. ${book.message}`,
		`${book.fix} If the prices come from another node, name it in Price Table Node.`,
	);
}

async function ownMeter(context: IExecuteFunctions, book: PriceBook, stripe?: StripeClient) {
	const meter = readMeterConfig(context);
	if (!stripe || !isAutomatic(context)) return meter;
	const layout = (await layoutInStripe(stripe, meter.eventName)) ?? layoutForNewAccount(book);
	return { ...meter, layout };
}

/** `stripe` is asked for an automatic layout. Without it, that is the shared meter. */
export async function readPriceTable(context: IExecuteFunctions, stripe?: StripeClient) {
	const { rows, book, indexes } = readPrices(context);
	const meter = meterOfRows(context, rows) ?? (await ownMeter(context, book, stripe));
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
