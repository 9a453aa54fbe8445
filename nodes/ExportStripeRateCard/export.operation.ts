import { attempt, BillingError, explain } from '../../lib/errors';
import type { Price } from '../../lib/pricing/price-book';
import { dimensionsCsv, rateCardCsv } from '../../lib/billing/rate-card/csv';
import { buildRateCard } from '../../lib/billing/rate-card/desired';
import { apiRequests, exampleEvent } from '../../lib/billing/rate-card/examples';
import { checkLimits } from '../../lib/billing/rate-card/limits';
import { showWarnings } from '../shared/hints';
import { allItems, toItem } from '../shared/items';
import type { Operation } from '../shared/operation';
import { type Input, readInput } from './input';
import { priceTableOut } from './output';

function stripeParts({ book, meter, cardName, billingMode, ratedByLedger }: Input) {
	const card = buildRateCard(book, meter, cardName, { ratedByLedger });
	const warnings = checkLimits(card, billingMode);
	return {
		api_requests: apiRequests(card),
		example_meter_event: exampleEvent(book.prices[0] as Price, meter, Date.now()),
		warnings,
	};
}

/** A table that is over one of Stripe's limits still makes good CSV files. */
function stripePartsOrWarning(input: Input) {
	const parts = attempt(() => stripeParts(input));
	if (!(parts instanceof BillingError)) return parts;
	if (input.book.isEmpty) throw parts;
	const warning = `Stripe would not take these prices, so there are no API requests. ${explain(parts)}`;
	return { api_requests: [], example_meter_event: null, warnings: [warning] };
}

export const exportFiles: Operation = {
	fields: [],

	async execute(context) {
		const input = readInput(context);
		const { book, meter, cardName } = input;
		const json = {
			rate_card_csv: rateCardCsv(book, cardName),
			dimensions_csv: dimensionsCsv(book, meter.payloadKeys),
			...stripePartsOrWarning(input),
			price_table: priceTableOut(context, input),
		};
		showWarnings(context, json.warnings);
		const file = (text: string, name: string) =>
			context.helpers.prepareBinaryData(Buffer.from(text), name, 'text/csv');
		const binary = {
			rate_card_csv: await file(json.rate_card_csv, 'rate_card.csv'),
			dimensions_csv: await file(json.dimensions_csv, 'dimensions.csv'),
		};
		return [[{ ...toItem({ json, from: allItems(context) }), binary }]];
	},
};
