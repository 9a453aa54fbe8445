import type { INodeProperties } from 'n8n-workflow';
import { optionsField, textField } from '../shared/fields';
import { VERSION_1_RATE_GROUPS } from './catalogue';
import { inVersion } from '../shared/versions';

const averageTokens: INodeProperties = {
	displayName: 'Average Tokens per Request',
	name: 'averageTokensPerRequest',
	type: 'number',
	typeOptions: { minValue: 50, maxValue: 200000 },
	default: 1000,
	description: 'What Gateway Cost per Request is spread over',
};

const catalogueRates: INodeProperties = {
	displayName: 'Catalogue Rates',
	name: 'rateClasses',
	type: 'multiOptions',
	default: ['audio', 'batch', 'fees', 'image', 'long', 'cache_write_1h', 'service', 'regional'],
	description:
		'Which special rates to take from the catalogue. Under Meter per Price, each is a further price in Stripe. Usage without its own rate is billed at the ordinary one, with a warning.',
	options: [
		{ name: 'Audio', value: 'audio' },
		{ name: 'Batch', value: 'batch' },
		{ name: 'Fees for Searches and Requests', value: 'fees' },
		{ name: 'Images and Video', value: 'image' },
		{ name: 'Long Context', value: 'long' },
		{ name: 'One-Hour Cache Writes', value: 'cache_write_1h' },
		{ name: 'Priority, Flex and Fast Service', value: 'service' },
		{ name: 'Regional Inference', value: 'regional' },
	],
};

const roundingGuard: INodeProperties = {
	displayName: 'If Rounding Gives Tokens Away',
	name: 'roundingGuard',
	type: 'options',
	default: 'refine',
	description: 'What to do where rounding alone would put a price at zero or below cost',
	options: [
		{ name: 'Allow It', value: 'allow' },
		{ name: 'Round More Finely', value: 'refine' },
		{ name: 'Stop', value: 'stop' },
	],
};

const inBothVersions: INodeProperties[] = [
	{
		displayName: 'Code Page',
		name: 'codePage',
		type: 'string',
		default: '',
		placeholder: 'e.g. windows-1250',
		description: 'The encoding of a file that is not UTF-8 or UTF-16. The default is windows-1252.',
		displayOptions: { show: { '/source': ['file'] } },
	},
	{
		displayName: 'Cost Currency',
		name: 'costCurrency',
		type: 'string',
		default: 'USD',
		description: 'The currency of costs that do not name theirs',
	},
	{
		displayName: 'Exchange Rate',
		name: 'exchangeRate',
		type: 'string',
		default: '',
		placeholder: 'e.g. 0.92',
		description:
			'What 1 of the Cost Currency, USD by default, is worth in the currency of your prices',
	},
	{
		displayName: 'Gateway Cost per Request',
		name: 'gatewayCostPerRequest',
		type: 'string',
		default: '',
		placeholder: 'e.g. 0.0005',
		description:
			'Overhead by the request, in the currency of your prices. Set Average Tokens per Request too.',
	},
	{
		displayName: 'Model Aliases',
		name: 'modelAliases',
		type: 'fixedCollection',
		typeOptions: { multipleValues: true },
		default: {},
		placeholder: 'Add Alias',
		description: 'Names in your usage that take the prices of a model, such as a deployment name',
		options: [
			{
				displayName: 'Alias',
				name: 'values',
				values: [
					textField('Name in Usage', 'names', 'support-bot', 'Separate several with commas'),
					textField('Model ID', 'model_id', 'gpt-4o'),
				],
			},
		],
	},
	{
		displayName: 'Overhead per 1K Tokens',
		name: 'overheadPer1k',
		type: 'string',
		default: '',
		placeholder: 'e.g. 0.001',
		description: 'Your own cost, in the currency of your prices. It is added after the markup.',
	},
];

export const priceOptionsFields = [
	inVersion(
		1,
		optionsField([
			...inBothVersions,
			averageTokens,
			{ ...catalogueRates, default: VERSION_1_RATE_GROUPS },
			roundingGuard,
		]),
	),
	inVersion(
		2,
		optionsField([
			...inBothVersions,
			{
				...averageTokens,
				displayOptions: { show: { gatewayCostPerRequest: [{ _cnd: { exists: true } }] } },
			},
			catalogueRates,
			{ ...roundingGuard, displayOptions: { hide: { '/roundingIncrement': ['none'] } } },
		]),
	),
];
