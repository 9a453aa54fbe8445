import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import type { Decimal } from '../../lib/decimal';
import { BillingError } from '../../lib/errors';
import { parseExchangeRate } from '../../lib/pricing/exchange';
import type { PriceBook } from '../../lib/pricing/price-book';
import { readPriceList } from '../../lib/pricing/price-list';
import { watchPrices } from '../../lib/pricing/price-watch';
import { isBlank, parseInRange } from '../../lib/tables';
import { isNamed, nodeField, requiredNodeField, requiredRows } from '../shared/earlier-node';
import { showWarnings } from '../shared/hints';
import { allItems, inputRows, toItem } from '../shared/items';
import type { Operation } from '../shared/operation';
import { namedPriceRows, unpackPrices } from '../shared/price-rows';
import { bookOf } from './price-source';
import { inVersion, isVersion1 } from '../shared/versions';

const fields: INodeProperties[] = [
	inVersion(1, {
		displayName:
			"The input is LiteLLM's or OpenRouter's price list, as an HTTP Request node fetches it",
		name: 'priceListNotice',
		type: 'notice',
		default: '',
	}),
	inVersion(2, {
		displayName:
			"Give this node your prices, and LiteLLM's or OpenRouter's price list as an HTTP Request node fetches it. Each is read from the input, unless you name its node below.",
		name: 'sourcesNotice',
		type: 'notice',
		default: '',
	}),
	inVersion(1, requiredNodeField('pricesNode')),
	inVersion(2, {
		...nodeField('pricesNode'),
		placeholder: 'e.g. Get prices',
		description:
			'The name of the earlier node that gives your prices. Leave empty if they are in the input.',
	}),
	inVersion(2, nodeField('priceListNode', 'Leave empty if the list is in the input.')),
	{
		displayName: 'Margin Floor (%)',
		name: 'marginFloorPct',
		type: 'number',
		typeOptions: { minValue: 0, maxValue: 100 },
		default: 30,
		description: 'A price is reported where its margin at the current cost is lower than this',
	},
	{
		displayName: 'Exchange Rate',
		name: 'usdExchangeRate',
		type: 'string',
		default: '',
		placeholder: 'e.g. 0.92',
		description:
			'What 1 USD is worth in the currency of your prices. Leave empty for prices in USD, or to use the rate that they were computed with.',
	},
];

function usdRate(context: IExecuteFunctions, book: PriceBook): Decimal {
	const { currency } = book;
	const rate = context.getNodeParameter('usdExchangeRate', 0);
	if (!isBlank(rate) && currency !== 'USD') return parseExchangeRate(rate);
	if (!isBlank(rate) && !isVersion1(context))
		showWarnings(context, ['Exchange Rate is not used, since your prices are in USD.']);
	if (book.usdRate) return book.usdRate;
	throw new BillingError(
		`The price list is in USD and your prices are in ${currency}`,
		`Set Exchange Rate to the ${currency} that 1 USD buys.`,
	);
}

const storedPrices = (context: IExecuteFunctions) =>
	namedPriceRows(context) ??
	unpackPrices(inputRows(context)).filter((row) => 'client_price_per_1k' in row);

const priceListItems = (context: IExecuteFunctions) =>
	isNamed(context, 'priceListNode') ? requiredRows(context, 'priceListNode') : inputRows(context);

export const watch: Operation = {
	fields,

	execute(context) {
		const book = bookOf(storedPrices(context));
		const floorPct = parseInRange(
			context.getNodeParameter('marginFloorPct', 0),
			'Margin Floor',
			[0, 100],
		);
		const report = watchPrices(
			book,
			readPriceList(priceListItems(context)),
			floorPct,
			usdRate(context, book),
		);
		if (report.needs_attention) showWarnings(context, report.summary.split('\n', 1));
		return [[toItem({ json: report, from: allItems(context) })]];
	},
};
