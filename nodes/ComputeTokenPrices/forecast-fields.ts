import type { INodeProperties } from 'n8n-workflow';
import { countField, textField } from '../shared/fields';
import { layoutField } from '../shared/meter-fields';
import { modelField } from '../shared/usage-fields';
import { inVersion } from '../shared/versions';
import { tokenTypeOptions } from './price-fields';

const model = {
	...modelField,
	description: 'May be empty where the price table has only one model',
};

const thousands = (label: string, name: string) => countField(`${label} (1K Tokens)`, name);

const layout = {
	...layoutField,
	description: 'How prices map to Stripe meters, which decides how Stripe rounds the invoice',
};

const automatic = {
	name: 'Automatic',
	value: 'auto',
	description: 'The Spend Meter, or Meter per Price where prices have tiers',
};

export const forecastFields: INodeProperties[] = [
	{
		displayName: 'Usage Source',
		name: 'usageSource',
		type: 'options',
		noDataExpression: true,
		default: 'manual',
		options: [
			{ name: 'Defined Below', value: 'manual' },
			{
				name: 'Input Items',
				value: 'input',
				description: 'Items with client, model, input_1k, output_1k and cache_1k',
			},
		],
		// With any other source, the input already holds the costs or prices.
		displayOptions: { show: { source: ['node', 'catalogue', 'manual', 'text'] } },
	},
	{
		displayName: 'Monthly Usage',
		name: 'forecastUsage',
		type: 'fixedCollection',
		typeOptions: { multipleValues: true },
		default: {},
		placeholder: 'Add Usage',
		description: 'One row for each client and model. Rows of one client make one invoice.',
		displayOptions: { hide: { usageSource: ['input'] } },
		options: [
			{
				displayName: 'Usage',
				name: 'values',
				values: [
					textField('Client', 'client', 'Acme'),
					model,
					thousands('Input', 'input_1k'),
					thousands('Output', 'output_1k'),
					thousands('Cache Reads', 'cache_1k'),
				],
			},
		],
	},
	countField('Platform Fee', 'platformFee', 'What each client pays every month on top of usage'),
	{
		...thousands('Free Credits', 'freeCredits1k'),
		description: 'Free tokens of any kind each month, valued at the blended price',
	},
	{
		displayName: 'Free Credits per Meter',
		name: 'meterCredits',
		type: 'fixedCollection',
		typeOptions: { multipleValues: true },
		default: {},
		placeholder: 'Add Credit',
		description: 'Further free tokens, each for one model and token type',
		options: [
			{
				displayName: 'Credit',
				name: 'values',
				values: [
					model,
					{
						displayName: 'Token Type',
						name: 'token_type',
						type: 'options',
						default: 'input',
						options: tokenTypeOptions,
					},
					thousands('Free Credits', 'free_1k'),
				],
			},
		],
	},
	inVersion(1, layout),
	inVersion(2, { ...layout, default: 'auto', options: [automatic, ...(layout.options ?? [])] }),
];
