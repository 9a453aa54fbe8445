import type { INodeProperties } from 'n8n-workflow';

const forTotals = { hide: { '/identifyBy': ['request'] } };
const forRequests = { show: { '/identifyBy': ['request'] } };

const tokenCount = (displayName: string, name: string, description?: string): INodeProperties => ({
	displayName,
	name,
	type: 'number',
	default: 0,
	description,
	displayOptions: forRequests,
});

/** Each entry has the name of the item's field that it replaces. */
export const mappedFields: INodeProperties = {
	displayName: 'Fields',
	name: 'fields',
	type: 'collection',
	placeholder: 'Add Field',
	default: {},
	description: 'Fields are read from the input item. Add one here to map it or type it in.',
	options: [
		{
			displayName: 'Batch',
			name: 'batch',
			type: 'string',
			default: '',
			placeholder: 'e.g. run-1042',
			description: 'Lets an hour be posted in parts. New for each part, and the same on a retry.',
			displayOptions: { show: { '/identifyBy': ['hour'] } },
		},
		tokenCount('Cache Read Tokens', 'cache_tokens'),
		tokenCount('Cache Write Tokens', 'cache_write_tokens'),
		{
			displayName: 'Customer ID',
			name: 'stripe_customer_id',
			type: 'string',
			default: '',
			placeholder: 'e.g. cus_A1b2C3',
		},
		tokenCount('Input Tokens', 'input_tokens', 'Without cache reads and writes'),
		{
			displayName: 'Model',
			name: 'model',
			type: 'string',
			default: '',
			placeholder: 'e.g. gpt-4o',
		},
		tokenCount('Output Tokens', 'output_tokens'),
		{
			displayName: 'Request ID',
			name: 'id',
			type: 'string',
			default: '',
			placeholder: 'e.g. chatcmpl-9x8y7z',
			displayOptions: forRequests,
		},
		{
			displayName: 'Timestamp',
			name: 'timestamp',
			type: 'string',
			default: '',
			placeholder: 'e.g. 2026-03-04T09:30:00Z',
			description: 'When the usage happened: ISO 8601, Unix seconds or milliseconds',
		},
		{
			displayName: 'Token Type',
			name: 'token_type',
			type: 'options',
			default: 'input',
			options: [
				{ name: 'Cache Read', value: 'cache' },
				{ name: 'Cache Write', value: 'cache_write' },
				{ name: 'Input', value: 'input' },
				{ name: 'Other Unit', value: 'unit' },
				{ name: 'Output', value: 'output' },
			],
			displayOptions: forTotals,
		},
		{
			displayName: 'Value',
			name: 'value',
			type: 'number',
			default: 0,
			description: 'The number of tokens',
			displayOptions: forTotals,
		},
	],
};
