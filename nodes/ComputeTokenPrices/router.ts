import type { INodeProperties } from 'n8n-workflow';
import { fieldsOf, type Operations } from '../shared/operation';
import { forecast } from './forecast.operation';
import { prices } from './prices.operation';
import { priceUsage } from './priceUsage.operation';
import { watch } from './watch.operation';

export const operations: Operations = { prices, forecast, priceUsage, watch };

export const properties: INodeProperties[] = [
	{
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		default: 'prices',
		options: [
			{
				name: 'Check Margins',
				value: 'watch',
				action: 'Check margins against a price list',
				description: "Find stored prices whose margin is too low at the provider's current costs",
			},
			{
				name: 'Compute Prices',
				value: 'prices',
				action: 'Compute a price table',
				description: 'Give one price for each model, token type and tier',
			},
			{
				name: 'Forecast',
				value: 'forecast',
				action: 'Forecast invoices',
				description: "Project each client's monthly invoice and margin",
			},
			{
				name: 'Price Usage',
				value: 'priceUsage',
				action: 'Price token usage',
				description: 'Give the cost, price and margin of a call or a total',
			},
		],
	},
	...fieldsOf(operations),
];
