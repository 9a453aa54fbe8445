import { setAutomaticTopUp } from '../../../lib/ledger/payments/automatic';
import type { Action } from '../action';
import { forEachItem } from '../for-each-item';
import { customerAt, customerField, moneyField } from './fields';

const amounts = [
	moneyField('Threshold', 'threshold', 'The balance at which a run charges the saved card'),
	moneyField('Amount', 'amount', 'The credit that each charge buys'),
	moneyField('Daily Cap', 'daily_cap', 'The most that is bought in one UTC day'),
];

export const automaticTopUp: Action = {
	name: 'Set Automatic Top-Up',
	action: 'Set automatic top-up',
	description: 'Top up from the saved card when the balance is low, for a customer who has agreed',
	fields: [
		customerField,
		{
			displayName: 'Enabled',
			name: 'enabled',
			type: 'boolean',
			default: true,
			description: 'Whether to top up automatically. This also starts it again after a decline.',
		},
		...amounts.map((field) => ({ ...field, displayOptions: { show: { enabled: [true] } } })),
	],
	execute: (context) =>
		forEachItem(context, (ledger, item) => {
			const names = ['enabled', ...amounts.map(({ name }) => name)];
			const given = names.map((name) => [name, context.getNodeParameter(name, item, '')]);
			return setAutomaticTopUp(ledger, {
				...Object.fromEntries(given),
				...customerAt(context, item),
			});
		}),
};
