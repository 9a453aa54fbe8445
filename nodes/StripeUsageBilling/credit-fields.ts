import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { parseAmount } from '../../lib/billing/amounts';
import { valueOfTokens } from '../../lib/billing/credits/token-value';
import type { Decimal } from '../../lib/decimal';
import { BillingError } from '../../lib/errors';
import type { Receipt } from '../../lib/ledger/format-1/tables';
import { FREE_CREDITS_RANGE_1K } from '../../lib/pricing/forecast-usage';
import type { PriceBook } from '../../lib/pricing/price-book';
import { parseInRange } from '../../lib/tables';

export const NO_CREDIT =
	'The monthly credit is 0, or rounds to 0, so none was granted. Set Amount or Free Credits.';

export const whenInTokens = { show: { creditUnit: ['tokens'] } };

export const creditFields: INodeProperties[] = [
	{
		displayName: 'Credit Given In',
		name: 'creditUnit',
		type: 'options',
		noDataExpression: true,
		default: 'money',
		options: [
			{ name: 'Money', value: 'money' },
			{ name: 'Tokens', value: 'tokens', description: 'Turned into money at the blended price' },
		],
	},
	{
		displayName: 'Amount',
		name: 'amount',
		type: 'string',
		required: true,
		default: '',
		placeholder: 'e.g. 5',
		description:
			"Each month, in the subscription's currency. It pays for usage, and never for a fee.",
		displayOptions: { show: { creditUnit: ['money'] } },
	},
	{
		displayName: 'Free Credits (1K Tokens)',
		name: 'thousands',
		type: 'number',
		typeOptions: { minValue: 0, maxValue: FREE_CREDITS_RANGE_1K[1] },
		default: 0,
		description: 'Each month, across all models. 100 means 100,000 tokens.',
		displayOptions: whenInTokens,
	},
];

export const isInTokens = (context: IExecuteFunctions) =>
	context.getNodeParameter('creditUnit', 0) === 'tokens';

/** The credit of one item as money. `book` is needed where it is given in tokens. */
export function readCredit(
	context: IExecuteFunctions,
	index: number,
	{ currency, book, receipts = [] }: { currency: string; book?: PriceBook; receipts?: Receipt[] },
): { amount: Decimal; valuedAt?: string } {
	if (!book || !isInTokens(context)) {
		return { amount: parseAmount(context.getNodeParameter('amount', index), 'Amount', currency) };
	}
	if (!book.isEmpty && book.currency !== currency) {
		throw new BillingError(
			`The subscription is in ${currency} and the price table in ${book.currency}`,
			'Give this credit as an amount of money.',
		);
	}
	const thousands = parseInRange(
		context.getNodeParameter('thousands', index),
		'Free Credits',
		FREE_CREDITS_RANGE_1K,
	);
	return valueOfTokens(thousands, book, receipts);
}
