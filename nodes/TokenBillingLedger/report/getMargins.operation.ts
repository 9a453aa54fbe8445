import { parseMonth } from '../../../lib/reports/calendar';
import { getMargins as get, parseGrouping } from '../../../lib/reports/margin-rows';
import { textField } from '../../shared/fields';
import type { Action } from '../action';
import { forEachItem } from '../for-each-item';

export const getMargins: Action = {
	name: 'Get Margins',
	action: "Get a month's margins",
	description: 'Give revenue, cost and margin, and how much of the revenue is invoiced',
	fields: [
		textField('Month', 'month', '2026-11', 'A calendar month in UTC. Leave empty for this month.'),
		{
			displayName: 'One Item For',
			name: 'groupBy',
			type: 'options',
			default: 'customer',
			options: [
				{ name: 'Each Customer', value: 'customer' },
				{ name: 'Each Day', value: 'day' },
				{ name: 'Each Model', value: 'model' },
				{ name: 'The Month', value: 'month' },
			],
		},
	],

	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const month = parseMonth(context.getNodeParameter('month', item, ''), ledger.now());
			return await get(ledger, month, parseGrouping(context.getNodeParameter('groupBy', item)));
		}),
};
