import type { IDataObject, IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { isObject } from '../../lib/collections';
import { badField } from '../../lib/errors';
import type { MeterConfig } from '../../lib/metering/layout';
import { type PriceBook, readPriceBook } from '../../lib/pricing/price-book';
import { DEFAULT_CARD_NAME } from '../../lib/rate-card/desired';
import { type BillingMode, MAX_SUBSCRIPTION_ITEMS } from '../../lib/rate-card/limits';
import { layoutField, meterOptions, readMeterConfig } from '../shared/meter-fields';

/** The entries of Price Fields: the column that each one sets, its label and an example. */
const PRICE_FIELDS = {
	price: ['client_price_per_1k', 'Client Price per 1K', '0.32'],
	currency: ['currency', 'Currency', 'USD'],
	model: ['model_id', 'Model', 'gpt-4o'],
	priceType: ['price_type', 'Price Type', 'graduated'],
	tierEnd: ['tier_end_1k', 'Tier End (1K Tokens)', '1000'],
	tierStart: ['tier_start_1k', 'Tier Start (1K Tokens)', '0'],
	rateClass: ['token_type', 'Token Type', 'input'],
} as const;

export const inputFields: INodeProperties[] = [
	layoutField,
	{
		displayName: 'Price Fields',
		name: 'priceFields',
		type: 'collection',
		placeholder: 'Map or Type a Field',
		default: {},
		description: 'Not needed after Compute Token Prices, whose fields are read by their names',
		options: Object.entries(PRICE_FIELDS).map(([name, [, displayName, example]]) => ({
			displayName,
			name,
			type: 'string',
			default: '',
			placeholder: `e.g. ${example}`,
		})),
	},
	{
		displayName: 'Options',
		name: 'options',
		type: 'collection',
		placeholder: 'Add Option',
		default: {},
		options: [
			...meterOptions,
			{
				displayName: 'Rate Card Name',
				name: 'rateCardName',
				type: 'string',
				default: 'AI Usage',
				description: "Shown in the CSV file, and as the spend meter's line on the invoice",
			},
			{
				displayName: 'Subscription Billing Mode',
				name: 'billingMode',
				type: 'options',
				default: 'flexible',
				description: 'In the Meter per Price layout, each price takes one item of a subscription',
				options: [
					{ name: 'Flexible (100 Items)', value: 'flexible' },
					{ name: 'Classic (20 Items)', value: 'classic' },
				],
			},
		],
	},
];

export interface Input {
	book: PriceBook;
	meter: MeterConfig;
	cardName: string;
	billingMode: BillingMode;
}

function mappedFields(context: IExecuteFunctions, itemIndex: number): IDataObject {
	const given = context.getNodeParameter('priceFields', itemIndex, {}) as IDataObject;
	const fields = Object.entries(PRICE_FIELDS).filter(([name]) => name in given);
	return Object.fromEntries(fields.map(([name, [column]]) => [column, given[name]]));
}

/** This node's own output holds its rows under `price_table`, so that its operations chain. */
const priceRows = (context: IExecuteFunctions): object[] =>
	context
		.getInputData()
		.flatMap(({ json }, index) =>
			Array.isArray(json.price_table)
				? json.price_table.filter(isObject)
				: [{ ...json, ...mappedFields(context, index) }],
		);

export function readInput(context: IExecuteFunctions): Input {
	const options = context.getNodeParameter('options', 0, {});
	const billingMode = String(options.billingMode ?? 'flexible');
	if (!Object.hasOwn(MAX_SUBSCRIPTION_ITEMS, billingMode)) {
		throw badField('The billing mode', billingMode, 'is unknown', 'Use flexible or classic.');
	}
	return {
		book: readPriceBook(priceRows(context)),
		meter: readMeterConfig(context),
		cardName: String(options.rateCardName ?? '').trim() || DEFAULT_CARD_NAME,
		billingMode: billingMode as BillingMode,
	};
}
