import type { INodeProperties } from 'n8n-workflow';
import { textField } from '../shared/fields';

const SOURCES = {
	inputPrices: {
		name: 'Prices in Input Items',
		description: 'The output of Compute Prices, or the stored price table',
	},
	node: {
		name: 'Prices From an Earlier Node',
		description: 'The output of Compute Prices, or the stored price table',
	},
	input: {
		name: 'Costs in Input Items',
		description: 'Items with model_id, input_cost_per_1k and output_cost_per_1k',
	},
	catalogue: { name: 'Catalogue Only', description: 'The listed costs of models that you pick' },
	manual: {
		name: 'Costs Defined Below',
		description: 'Type costs in, or map them from input items',
	},
	file: { name: 'Costs in a CSV File', description: 'A file that an input item carries' },
	text: { name: 'Costs in Pasted Text', description: 'CSV, or cells copied from a spreadsheet' },
};
export type Source = keyof typeof SOURCES;

const SOURCE_FIELD: INodeProperties = {
	displayName: 'Source',
	name: 'source',
	type: 'options',
	noDataExpression: true,
	default: '',
};

/** The first source is the default. */
export const sourceField = (...sources: [Source, ...Source[]]): INodeProperties => ({
	...SOURCE_FIELD,
	default: sources[0],
	options: sources.map((value) => ({ ...SOURCES[value], value })),
});

export const costFileField: INodeProperties = {
	displayName: 'Input Binary Field',
	name: 'binaryPropertyName',
	type: 'string',
	default: 'data',
	required: true,
	hint: 'The name of the input binary field that holds the file',
	displayOptions: { show: { source: ['file'] } },
};

export const ownCostFields: INodeProperties[] = [
	{
		displayName: 'Cost Table',
		name: 'costText',
		type: 'string',
		typeOptions: { rows: 6 },
		default: '',
		required: true,
		placeholder: 'e.g. model_id,input_cost_per_1m,output_cost_per_1m\ngpt-4o,2.50,10.00',
		description: 'A header and one row for each model. A cost column ends in _per_1k or _per_1m.',
		displayOptions: { show: { source: ['text'] } },
	},
	{
		displayName: 'Costs Are Per',
		name: 'costsPer',
		type: 'options',
		default: '1k',
		options: [
			{ name: '1K Tokens', value: '1k' },
			{ name: '1M Tokens', value: '1m', description: 'As most providers list them' },
		],
		displayOptions: { show: { source: ['manual'] } },
	},
	{
		displayName: 'Costs',
		name: 'costs',
		type: 'fixedCollection',
		typeOptions: { multipleValues: true },
		default: {},
		placeholder: 'Add Model',
		displayOptions: { show: { source: ['manual'] } },
		options: [
			{
				displayName: 'Model',
				name: 'values',
				values: [
					textField('Model ID', 'model_id', 'gpt-4o'),
					textField('Provider', 'provider', 'openai'),
					textField('Input Cost', 'input', '0.0025'),
					textField('Output Cost', 'output', '0.01'),
					{
						...textField('Cache Read Cost', 'cache', '0.00125'),
						description: 'Leave empty to bill cache reads as input',
					},
					{
						...textField('Cache Write Cost', 'cache_write', '0.003'),
						description: 'Leave empty to bill cache writes as input',
					},
				],
			},
		],
	},
];
