import type { INodeProperties } from 'n8n-workflow';
import { layoutField } from '../shared/meter-fields';
import { tokenTypeOptions } from './price-fields';

const modelField: INodeProperties = {
	displayName: 'Model',
	name: 'model',
	type: 'string',
	default: '',
	placeholder: 'e.g. gpt-4o',
	description: 'May be empty where the price table has only one model',
};

const thousands = (displayName: string, name: string): INodeProperties => ({
	displayName: `${displayName} (1K Tokens)`,
	name,
	type: 'number',
	typeOptions: { minValue: 0 },
	default: 0,
});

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
					{
						displayName: 'Client',
						name: 'client',
						type: 'string',
						default: '',
						placeholder: 'e.g. Acme',
					},
					modelField,
					thousands('Input', 'input_1k'),
					thousands('Output', 'output_1k'),
					thousands('Cache Reads', 'cache_1k'),
				],
			},
		],
	},
	{
		displayName: 'Platform Fee',
		name: 'platformFee',
		type: 'number',
		typeOptions: { minValue: 0 },
		default: 0,
		description: 'What each client pays every month on top of usage',
	},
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
					modelField,
					{
						displayName: 'Token Type',
						name: 'token_type',
						type: 'options',
						default: 'input',
						options: tokenTypeOptions,
					},
					thousands('Free', 'free_1k'),
				],
			},
		],
	},
	{
		...layoutField,
		description: 'How prices map to Stripe meters, which decides how Stripe rounds the invoice',
	},
];
