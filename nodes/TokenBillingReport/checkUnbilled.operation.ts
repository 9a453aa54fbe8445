import { unbilledAlerts } from '../../lib/release-0.1/reports/alerts/unbilled-alerts';
import { unbilledUsage } from '../../lib/release-0.1/reports/unbilled';
import { parseInRange } from '../../lib/tables';
import { nodeField, optionalRows } from '../shared/earlier-node';
import { inputRows, toItems } from '../shared/items';
import type { Operation } from '../shared/operation';

export const checkUnbilled: Operation = {
	fields: [
		{
			displayName: 'Remind After (Hours)',
			name: 'remindAfterHours',
			type: 'number',
			default: 24,
			typeOptions: { minValue: 1, maxValue: 720 },
			description: 'How long to stay quiet about a cause that was already reported',
		},
		nodeField('ledgerNode'),
	],

	execute(context) {
		const hours = parseInRange(
			context.getNodeParameter('remindAfterHours', 0),
			'Remind After',
			[1, 720],
		);
		const inbox = inputRows(context);
		const unbilled = unbilledUsage(inbox, optionalRows(context, 'ledgerNode'), Date.now());
		return [toItems(unbilledAlerts(unbilled, hours.toNumber()))];
	},
};
