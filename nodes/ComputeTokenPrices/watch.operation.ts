import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { Decimal } from '../../lib/decimal';
import { BillingError } from '../../lib/errors';
import { parseExchangeRate } from '../../lib/pricing/exchange';
import { readPriceList } from '../../lib/pricing/price-list';
import { watchPrices } from '../../lib/pricing/price-watch';
import { isBlank, parseInRange } from '../../lib/tables';
import { requiredNodeField } from '../shared/earlier-node';
import { showWarnings } from '../shared/hints';
import { allItems, inputRows, toItem } from '../shared/items';
import type { Operation } from '../shared/operation';
import { namedPriceRows } from '../shared/price-rows';
import { bookOf } from './price-source';

const fields: INodeProperties[] = [
	{
		displayName:
			"The input is LiteLLM's or OpenRouter's price list, as an HTTP Request node fetches it",
		name: 'priceListNotice',
		type: 'notice',
		default: '',
	},
	requiredNodeField('pricesNode'),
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
		description: 'What 1 USD is worth in the currency of your prices. Not used for prices in USD.',
	},
];

function usdRate(context: IExecuteFunctions, currency: string): Decimal {
	if (currency === 'USD') return new Decimal(1);
	const rate = context.getNodeParameter('usdExchangeRate', 0);
	if (!isBlank(rate)) return parseExchangeRate(rate);
	throw new BillingError(
		`The price list is in USD and your prices are in ${currency}`,
		`Set Exchange Rate to the ${currency} that 1 USD buys.`,
	);
}

export const watch: Operation = {
	fields,

	execute(context) {
		const book = bookOf(namedPriceRows(context) ?? []);
		const floorPct = parseInRange(
			context.getNodeParameter('marginFloorPct', 0),
			'Margin Floor',
			[0, 100],
		);
		const report = watchPrices(
			book,
			readPriceList(inputRows(context)),
			floorPct,
			usdRate(context, book.currency),
		);
		if (report.needs_attention) showWarnings(context, report.summary.split('\n', 1));
		return [[toItem({ json: report, from: allItems(context) })]];
	},
};
