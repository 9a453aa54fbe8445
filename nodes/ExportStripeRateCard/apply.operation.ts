import { applyChanges } from '../../lib/billing/rate-card/apply';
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

export const apply: Operation = {
	fields: [],

	async execute(context) {
		const given = readInput(context);
		const client = await connectToStripe(context);
		const input = await withAccountLayout(given, client);
		const card = buildRateCard(input.book, input.meter, input.cardName, input);
		const warnings = checkLimits(card, input.billingMode);
		const changes = await applyChanges(client, await planChanges(client, card));
		const report = await reportChanges(client, card, changes, warnings);
		showWarnings(context, report.warnings);
		const price_table = priceTableOut(context, input, Date.now());
		const json = { applied: true, ...report, price_table };
		return [[toItem({ json, from: allItems(context) })]];
	},
};
