import type { INodeProperties } from 'n8n-workflow';
import { textField } from './fields';
import { modelField } from './usage-fields';

export const includedField: INodeProperties = {
	displayName: 'Included Tokens',
	name: 'included',
	type: 'fixedCollection',
	typeOptions: { multipleValues: true },
	placeholder: 'Add Included Tokens',
	default: {},
	description: 'Each matching price gives this many tokens free every month',
	options: [
		{
			displayName: 'Allowance',
			name: 'values',
			values: [
				{
					displayName: 'Tokens per Price',
					name: 'quantity',
					type: 'number',
					typeOptions: { minValue: 0 },
					default: 1000000,
					description: 'Each model and token type is counted on its own, so each gets this many',
				},
				{ ...modelField, description: 'Leave empty for every model' },
				textField('Token Type', 'type', 'input', 'Leave empty for every token type'),
			],
		},
	],
};

export const daysUntilDueField: INodeProperties = {
	displayName: 'Days Until Due',
	name: 'daysUntilDue',
	type: 'number',
	typeOptions: { minValue: 0 },
	default: 14,
	description:
		'Email each invoice with this long to pay, in place of charging a saved payment method',
};
