import type { INodeProperties } from 'n8n-workflow';
import type { Operations } from '../shared/operation';
import { apply } from './apply.operation';
import { exportFiles } from './export.operation';
import { inputFields } from './input';
import { plan } from './plan.operation';

export const operations: Operations = { export: exportFiles, plan, apply };

export const properties: INodeProperties[] = [
	{
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		default: 'export',
		options: [
			{
				name: 'Export',
				value: 'export',
				action: 'Export a rate card as files',
				description: 'Give CSV files and API request bodies. Nothing is created in Stripe.',
			},
			{
				name: 'Plan',
				value: 'plan',
				action: 'Plan the changes to a rate card',
				description: 'List what Apply would create, replace or leave alone in Stripe',
			},
			{
				name: 'Apply',
				value: 'apply',
				action: 'Apply a rate card',
				description: 'Create the meters and prices in Stripe. It is safe to repeat.',
			},
		],
	},
	...inputFields,
];
