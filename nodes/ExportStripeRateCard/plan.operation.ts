import { planChanges } from '../../lib/billing/rate-card/plan';
import { reportChanges } from '../../lib/billing/rate-card/report';
import { showWarnings } from '../shared/hints';
import { allItems, toItem } from '../shared/items';
import type { Operation } from '../shared/operation';
import { readForAccount } from './input';
import { priceTableOut } from './output';

export const plan: Operation = {
	fields: [],

	async execute(context) {
		const { client, input, card, warnings } = await readForAccount(context);
		const report = await reportChanges(client, card, await planChanges(client, card), warnings);
		showWarnings(context, report.warnings);
		const json = { applied: false, ...report, price_table: priceTableOut(context, input) };
		return [[toItem({ json, from: allItems(context) })]];
	},
};
