import type { INodeProperties } from 'n8n-workflow';

export const tierFields: INodeProperties[] = [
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
