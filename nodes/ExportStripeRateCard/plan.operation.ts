import { buildRateCard } from '../../lib/billing/rate-card/desired';
import { checkLimits } from '../../lib/billing/rate-card/limits';
import { planChanges } from '../../lib/billing/rate-card/plan';
import { reportChanges } from '../../lib/billing/rate-card/report';
import { showWarnings } from '../shared/hints';
import { allItems, toItem } from '../shared/items';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { readInput, withAccountLayout } from './input';
import { priceTableOut } from './output';

export const plan: Operation = {
	fields: [],

	async execute(context) {
		const given = readInput(context);
		const client = await connectToStripe(context);
		const input = await withAccountLayout(given, client);
		const card = buildRateCard(input.book, input.meter, input.cardName, input);
		const warnings = checkLimits(card, input.billingMode);
		const report = await reportChanges(client, card, await planChanges(client, card), warnings);
		showWarnings(context, report.warnings);
		const json = { applied: false, ...report, price_table: priceTableOut(context, input) };
		return [[toItem({ json, from: allItems(context) })]];
	},
};
