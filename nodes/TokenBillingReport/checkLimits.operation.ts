import { parseThresholds, readSubscription } from '../../lib/reports/alerts/limits';
import { limitAlerts } from '../../lib/reports/alerts/thresholds';
import { rowsFromParameter } from '../shared/earlier-node';
import { type Operation, toItems } from '../TokenBillingLedger/operation';
import { priceBookOf, receiptsOf, tableField } from './tables';

export const checkLimits: Operation = {
	fields: [
		{
			displayName: 'Thresholds (%)',
			name: 'thresholds',
			type: 'string',
			default: '50, 80, 100',
			description: 'Percentages of an allowance or budget, separated by commas',
		},
		...(['customersNode', 'subscriptionsNode', 'pricesNode'] as const).map(tableField),
	],
	execute(context) {
		const now = Date.now();
		const thresholds = parseThresholds(String(context.getNodeParameter('thresholds', 0)));
		const watched = {
			receipts: receiptsOf(context).lines,
			customers: rowsFromParameter(context, 'customersNode'),
			subscriptions: rowsFromParameter(context, 'subscriptionsNode').map((item) =>
				readSubscription(item, now),
			),
			book: priceBookOf(context),
		};
		return [toItems(limitAlerts(watched, thresholds, now))];
	},
};
