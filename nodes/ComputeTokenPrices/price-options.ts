import { optionsField } from '../shared/fields';

export const priceOptionsField = optionsField([
	{
		displayName: 'Average Tokens per Request',
		name: 'averageTokensPerRequest',
		type: 'number',
		typeOptions: { minValue: 50, maxValue: 200000 },
		default: 1000,
		description: 'What Gateway Cost per Request is spread over',
	},
	{
		displayName: 'Catalogue Rates',
		name: 'rateClasses',
		type: 'multiOptions',
		default: ['audio', 'batch', 'long', 'cache_write_1h'],
		description:
			'Which special rates to take from the catalogue. Each is a further price in Stripe. Usage without its own rate is billed at the ordinary one.',
		options: [
			{ name: 'Audio', value: 'audio' },
			{ name: 'Batch', value: 'batch' },
			{ name: 'Long Context', value: 'long' },
			{ name: 'One-Hour Cache Writes', value: 'cache_write_1h' },
		],
	},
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
	},
	{
		displayName: 'Overhead per 1K Tokens',
		name: 'overheadPer1k',
		type: 'string',
		default: '',
		placeholder: 'e.g. 0.001',
		description: 'Your own cost, in the currency of your prices. It is added after the markup.',
	},
]);
