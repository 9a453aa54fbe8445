import type { INodeProperties } from 'n8n-workflow';
import { RATE_CLASSES } from '../../lib/usage/rate-class';
import { INCREMENTS } from '../../lib/pricing/rounding';
import { textField } from '../shared/fields';
import { inVersion } from '../shared/versions';

const titleOf = (rateClass: string) =>
	rateClass
		.replace(/^cache(?!_write)/, 'cache_read')
		.replaceAll('_', ' ')
		.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());

export const tokenTypeOptions = RATE_CLASSES.map((value) => ({ name: titleOf(value), value }));

const incrementOptions = [
	...INCREMENTS.map((value) => ({ name: value, value })),
	{ name: 'None', value: 'none' },
];

export const priceFields: INodeProperties[] = [
	{
		displayName: 'Currency',
		name: 'currency',
		type: 'string',
		default: 'USD',
		placeholder: 'e.g. EUR',
		description:
			'The ISO 4217 code of your prices. Costs in another currency need an Exchange Rate, under Options.',
	},
	{
		displayName: 'Global Markup',
		name: 'globalMarkup',
		type: 'number',
		typeOptions: { minValue: 0, maxValue: 10 },
		default: 2,
		description: 'What each cost is multiplied by. 2 doubles it, for a margin of 50%.',
	},
	inVersion(1, {
		displayName: 'Rounding Increment',
		name: 'roundingIncrement',
		type: 'options',
		default: '0.01',
		description:
			"What a price per 1K tokens is rounded to. Most of today's models need 0.0001 or finer.",
		options: incrementOptions,
	}),
	inVersion(2, {
		displayName: 'Rounding Increment',
		name: 'roundingIncrement',
		type: 'options',
		default: 'none',
		description:
			'What a price per 1K tokens is rounded to. None keeps your markup, with as many decimals as Stripe holds.',
		options: incrementOptions,
	}),
	{
		displayName: 'Markup Overrides',
		name: 'markupOverrides',
		type: 'fixedCollection',
		typeOptions: { multipleValues: true },
		default: {},
		placeholder: 'Add Override',
		options: [
			{
				displayName: 'Override',
				name: 'values',
				values: [
					textField('Model ID', 'model_id', 'gpt-4o'),
					{
						displayName: 'Token Type',
						name: 'token_type',
						type: 'options',
						default: 'all',
						options: [{ name: 'All', value: 'all' }, ...tokenTypeOptions],
					},
					{
						displayName: 'Markup',
						name: 'markup',
						type: 'number',
						typeOptions: { minValue: 0, maxValue: 10 },
						default: 2,
					},
				],
			},
		],
	},
	{
		displayName: 'Tiering',
		name: 'tiering',
		type: 'options',
		noDataExpression: true,
		default: 'volume',
		options: [
			{ name: 'Flat', value: 'flat', description: 'One price, whatever the usage' },
			{
				name: 'Graduated',
				value: 'graduated',
				description: 'Each token takes the price of its own tier',
			},
			{
				name: 'Volume',
				value: 'volume',
				description: "All tokens take the price of the month's last tier",
			},
		],
	},
	{
		displayName: 'Tiers',
		name: 'tiers',
		type: 'fixedCollection',
		typeOptions: { multipleValues: true },
		default: {},
		placeholder: 'Add Tier',
		description:
			'Each model and token type is counted on its own. With no tiers, there is one price.',
		displayOptions: { hide: { tiering: ['flat'] } },
		options: [
			{
				displayName: 'Tier',
				name: 'values',
				values: [
					{
						displayName: 'Tier Start (1K Tokens)',
						name: 'tier_start_1k',
						type: 'string',
						default: '',
						placeholder: 'e.g. 0',
						description: 'Leave empty to follow on from the tier before',
					},
					{
						displayName: 'Tier End (1K Tokens)',
						name: 'tier_end_1k',
						type: 'string',
						default: '',
						placeholder: 'e.g. 1000',
						description: 'Inclusive. Leave empty for the last tier.',
					},
					{
						displayName: 'Discount (%)',
						name: 'discount_pct',
						type: 'number',
						typeOptions: { minValue: 0, maxValue: 100 },
						default: 0,
					},
				],
			},
		],
	},
];
