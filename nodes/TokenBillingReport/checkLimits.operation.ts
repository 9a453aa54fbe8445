import { parseThresholds, readSubscription } from '../../lib/release-0.1/reports/alerts/limits';
import { limitAlerts } from '../../lib/release-0.1/reports/alerts/thresholds';
import { nodeField, optionalRows } from '../shared/earlier-node';
import { toItems } from '../shared/items';
import type { Operation } from '../shared/operation';
import { priceBookOf, receiptsOf } from './tables';

export const checkLimits: Operation = {
	fields: [
		{
			displayName: 'Thresholds (%)',
			name: 'thresholds',
			type: 'string',
			default: '50, 80, 100',
			description: 'Percentages of an allowance or budget, separated by commas',
		},
		nodeField('customersNode'),
		nodeField('subscriptionsNode'),
		nodeField('pricesNode', 'It is read for its tiers.'),
	],

	execute(context) {
		const now = Date.now();
		const thresholds = parseThresholds(String(context.getNodeParameter('thresholds', 0)));
		const watched = {
			receipts: receiptsOf(context).lines,
			customers: optionalRows(context, 'customersNode'),
			subscriptions: optionalRows(context, 'subscriptionsNode').map((item) =>
				readSubscription(item, now),
			),
			book: priceBookOf(context),
		};
		return [toItems(limitAlerts(watched, thresholds, now))];
	},
};
