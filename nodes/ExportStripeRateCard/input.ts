import type { IDataObject, IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { badField } from '../../lib/errors';
import { DEFAULT_METER, type MeterConfig } from '../../lib/pricing/layout';
import { type PriceBook, readPriceBook } from '../../lib/pricing/price-book';
import { buildRateCard, DEFAULT_CARD_NAME } from '../../lib/billing/rate-card/desired';
import {
	type BillingMode,
	checkLimits,
	MAX_SUBSCRIPTION_ITEMS,
} from '../../lib/billing/rate-card/limits';
import { layoutForNewAccount, layoutInStripe } from '../../lib/billing/rate-card/find-layout';
import { isRatedByLedger } from '../../lib/billing/rate-card/ledger-rows';
import { storedMeterConfig } from '../../lib/billing/rate-card/stored';
import type { StripeClient } from '../../lib/stripe/client';
import { mappedFields, optionsField, textField } from '../shared/fields';
import {
	isAutomatic,
	layoutFields,
	meterOfRows,
	meterOptions,
	readMeterConfig,
} from '../shared/meter-fields';
import { unpackPrices } from '../shared/price-rows';
import { connectToStripe } from '../shared/transport';
import { isVersion1 } from '../shared/versions';

/** The entries of Fields: the column that each one sets, its label and an example. */
const PRICE_FIELDS = {
	price: ['client_price_per_1k', 'Client Price per 1K', '0.32'],
	currency: ['currency', 'Currency', 'USD'],
	model: ['model_id', 'Model ID', 'gpt-4o'],
	priceType: ['price_type', 'Price Type', 'graduated'],
	tierEnd: ['tier_end_1k', 'Tier End (1K Tokens)', '1000'],
	tierStart: ['tier_start_1k', 'Tier Start (1K Tokens)', '0'],
	rateClass: ['token_type', 'Token Type', 'input'],
} as const;

/** What every operation takes. */
export const inputFields: INodeProperties[] = [
	...layoutFields(),
	{
		...mappedFields(
			Object.entries(PRICE_FIELDS).map(([name, [, label, example]]) =>
				textField(label, name, example),
			),
		),
		name: 'priceFields',
	},
	optionsField([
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
	]),
];

export interface Input {
	book: PriceBook;
	meter: MeterConfig;
	cardName: string;
	billingMode: BillingMode;
	ratedByLedger: boolean;
	/** Nothing has said which layout to use, so it is the one for a new account. */
	isLayoutOpen: boolean;
}

function mappedColumns(context: IExecuteFunctions, itemIndex: number): IDataObject {
	const given = context.getNodeParameter('priceFields', itemIndex, {}) as IDataObject;
	const fields = Object.entries(PRICE_FIELDS).filter(([name]) => name in given);
	return Object.fromEntries(fields.map(([name, [column]]) => [column, given[name]]));
}

const priceRows = (context: IExecuteFunctions) =>
	unpackPrices(
		context
			.getInputData()
			.map(({ json }, index) => ({ ...json, ...mappedColumns(context, index) })),
	);

/** A rate card is all of its prices or none, so one bad row fails the node. */
export function readInput(context: IExecuteFunctions): Input {
	const options = context.getNodeParameter('options', 0, {});
	const billingMode = String(options.billingMode ?? 'flexible');
	if (!Object.hasOwn(MAX_SUBSCRIPTION_ITEMS, billingMode)) {
		throw badField('The billing mode', billingMode, 'is unknown', 'Use flexible or classic.');
	}
	const rows = priceRows(context);
	const ratedByLedger = isRatedByLedger(rows);
	const book = readPriceBook(rows);
	// Other prices may be exported again in a new layout, but the ledger posts in its own.
	const fixed = ratedByLedger ? meterOfRows(context, rows) : undefined;
	const stored = isVersion1(context) ? undefined : storedMeterConfig(rows);
	const base = stored ?? { ...DEFAULT_METER, layout: layoutForNewAccount(book) };
	return {
		book,
		meter: fixed ?? readMeterConfig(context, 0, base),
		isLayoutOpen: isAutomatic(context) && !stored,
		ratedByLedger,
		cardName: String(options.rateCardName ?? '').trim() || DEFAULT_CARD_NAME,
		billingMode: billingMode as BillingMode,
	};
}

/** An account keeps the layout that it has. */
async function withAccountLayout(input: Input, client: StripeClient): Promise<Input> {
	if (!input.isLayoutOpen) return input;
	const layout = (await layoutInStripe(client, input.meter.eventName)) ?? input.meter.layout;
	return { ...input, meter: { ...input.meter, layout }, isLayoutOpen: false };
}

/** For Plan and Apply: the rate card in the account's layout, checked against Stripe's limits. */
export async function readForAccount(context: IExecuteFunctions) {
	const given = readInput(context);
	const client = await connectToStripe(context);
	const input = await withAccountLayout(given, client);
	const card = buildRateCard(input.book, input.meter, input.cardName, input);
	return { client, input, card, warnings: checkLimits(card, input.billingMode) };
}
