import type { INodeProperties } from 'n8n-workflow';
import { RATE_CLASSES } from '../../lib/usage/rate-class';
import { INCREMENTS } from '../../lib/pricing/rounding';
import { textField } from '../shared/fields';
import { inVersion } from '../shared/versions';
import { tierFields } from './tier-fields';

const titleOf = (rateClass: string) =>
	rateClass
		.replace(/^cache(?!_write)/, 'cache_read')
		.replaceAll('_', ' ')
		.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());

/** An override for a kind of token covers its services and regions, so the list leaves them out. */
export const tokenTypeOptions = RATE_CLASSES.filter(
	(name) => !/_(?:flex|priority|fast|regional|(?:image|video)_)/.test(name),
).map((value) => ({ name: titleOf(value), value }));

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
	inVersion(2, {
		displayName: 'Markup Applies To',
		name: 'markupBase',
		type: 'options',
		noDataExpression: true,
		default: 'table',
		description:
			'Gateways such as OpenRouter and LiteLLM state what each request cost. Margins always use that figure.',
		options: [
			{
				name: 'Listed Costs',
				value: 'table',
				description: 'The costs given here. Usage of any other model is held.',
			},
			{
				name: 'Listed Costs, Else the Stated Cost',
				value: 'tableThenStated',
				description:
					'A model that is not priced here is billed from the cost that its usage states',
			},
			{
				name: 'Stated Cost, Else Listed Costs',
				value: 'stated',
				description: 'All usage that states its cost is billed from it',
			},
		],
	}),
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
	...tierFields,
];
