import { applyChanges } from '../../lib/billing/rate-card/apply';
import { planChanges } from '../../lib/billing/rate-card/plan';
import { reportChanges } from '../../lib/billing/rate-card/report';
import { showWarnings } from '../shared/hints';
import { allItems, toItem } from '../shared/items';
import type { Operation } from '../shared/operation';
import { readForAccount } from './input';
import { priceTableOut } from './output';

export const apply: Operation = {
	fields: [],

	async execute(context) {
		const { client, input, card, warnings } = await readForAccount(context);
		const changes = await applyChanges(client, await planChanges(client, card));
		const report = await reportChanges(client, card, changes, warnings);
		showWarnings(context, report.warnings);
		const price_table = priceTableOut(context, input, Date.now());
		const json = { applied: true, ...report, price_table };
		return [[toItem({ json, from: allItems(context) })]];
	},
};
