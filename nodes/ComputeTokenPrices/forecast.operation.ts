import type { IExecuteFunctions } from 'n8n-workflow';
import { attempt, BillingError } from '../../lib/errors';
import type { Layout } from '../../lib/pricing/layout';
import { at } from '../../lib/pricing/fields';
import { forecast as forecastOf, type ForecastTerms } from '../../lib/pricing/forecast';
import {
	FREE_CREDITS_RANGE_1K,
	isForecastHeader,
	parseMeterCredit,
	usageByClient,
} from '../../lib/pricing/forecast-usage';
import type { PriceBook } from '../../lib/pricing/price-book';
import { parseInRange } from '../../lib/tables';
import { count } from '../../lib/wording';
import { finish } from '../shared/errors';
import { showWarnings } from '../shared/hints';
import { rejection } from '../shared/items';
import { isAutomatic } from '../shared/meter-fields';
import type { Operation } from '../shared/operation';
import { forecastFields } from './forecast-fields';
import { priceBookOf, withPriceSource } from './price-source';
import { itemRows, typedList, typedRows } from './rows';
import { answerFirst } from '../shared/versions';

const FEE_RANGE = [0, 1e12] as const;
const ANSWER = ['client', 'invoice', 'estimated_margin', 'estimated_margin_pct', 'currency'];
const DIFFERS =
	"Stripe's invoice would differ from the formula's. See stripe_invoice, and notes for why.";

const fields = withPriceSource(
	['inputPrices', 'node', 'input', 'catalogue', 'manual', 'file', 'text'],
	forecastFields,
);

function layoutAt(context: IExecuteFunctions, item: number, { prices }: PriceBook): Layout {
	if (!isAutomatic(context, item)) return context.getNodeParameter('layout', item) as Layout;
	return prices.some(({ tiers }) => tiers.length > 1) ? 'meterPerPrice' : 'spendMeter';
}

/** Read for a client's first item, so that an expression can give each client its own terms. */
function termsAt(context: IExecuteFunctions, item: number, book: PriceBook): ForecastTerms {
	const parameter = (name: string) => context.getNodeParameter(name, item) ?? 0;
	return {
		layout: layoutAt(context, item, book),
		currency: book.currency,
		platformFee: parseInRange(parameter('platformFee'), 'Platform Fee', FEE_RANGE),
		freeTokens: parseInRange(
			parameter('freeCredits1k'),
			'Free Credits',
			FREE_CREDITS_RANGE_1K,
		).times(1000),
		meterCredits: typedList(context, 'meterCredits', item).map((row, index) =>
			at(`Credit ${index + 1}`, () => parseMeterCredit(row, book)),
		),
	};
}

export const forecast: Operation = {
	fields,

	async execute(context) {
		const book = await priceBookOf(context);
		const fromInput = context.getNodeParameter('usageSource', 0, 'manual') === 'input';
		const rows = fromInput
			? itemRows(context, isForecastHeader)
			: typedRows(context, 'forecastUsage', 'Usage');
		if (rows.length === 0) {
			throw new BillingError(
				'There is no usage to forecast',
				'Add a row under Monthly Usage, or give input items with input_1k and output_1k.',
			);
		}
		const warnings: string[] = [];
		const outcomes = usageByClient(rows, book).map(({ client, items, usage }) => {
			const result =
				usage instanceof BillingError
					? usage
					: attempt(() => forecastOf(usage, termsAt(context, items[0] ?? 0, book)));
			if (result instanceof BillingError) return rejection(result, { client }, items);
			if (Number(result.stripe_difference) !== 0) warnings.push(DIFFERS);
			return { json: answerFirst(context, { client, ...result }, ANSWER), from: items };
		});
		showWarnings(context, warnings);
		return finish(
			context,
			outcomes,
			(failed) => `${failed} of ${count(outcomes.length, 'client')} could not be forecast`,
		);
	},
};
