import { randomUUID } from 'crypto';
import { startRun as start } from '../../../lib/release-0.1/ledger/run';
import { requiredRows } from '../../shared/earlier-node';
import { toItems } from '../../shared/items';
import type { Operation } from '../../shared/operation';
import { sourceFields } from './sources';

export const startRun: Operation = {
	fields: [
		...sourceFields('pricesNode', 'customersNode'),
		{
			displayName: 'Bill Late Usage Now',
			name: 'billLateUsageNow',
			type: 'boolean',
			default: false,
			description:
				'Whether to give usage that is about an hour old or more the present time. Stripe never invoices an event for a period whose invoice is final.',
		},
		{
			displayName: 'Keep Usage (Days)',
			name: 'keepUsageDays',
			type: 'number',
			typeOptions: { minValue: 0 },
			default: 7,
			description: 'How long single records stay in billing_inbox once they are totalled',
		},
	],

	execute(context) {
		const settings = {
			billLateUsageNow: context.getNodeParameter('billLateUsageNow', 0) === true,
			keepUsageDays: Number(context.getNodeParameter('keepUsageDays', 0)),
		};
		const tables = {
			prices: requiredRows(context, 'pricesNode'),
			customers: requiredRows(context, 'customersNode'),
		};
		const id = randomUUID().replaceAll('-', '').slice(0, 12);
		return [toItems([start(id, Date.now(), settings, tables)])];
	},
};
