import type { INodeProperties } from 'n8n-workflow';
import { fieldsOf, type Operations } from '../shared/operation';
import { apiFields } from './deliver';
import { postPrepared } from './postPrepared.operation';
import { postUsage } from './postUsage.operation';

export const operations: Operations = { postUsage, postPrepared };

export const properties: INodeProperties[] = [
	{
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		default: 'postUsage',
		options: [
			{
				name: 'Post Usage',
				value: 'postUsage',
				action: 'Post usage',
				description: 'Turn totals or single requests into meter events, and post them',
			},
			{
				name: 'Post Prepared Events',
				value: 'postPrepared',
				action: 'Post prepared events',
				description: 'Post the events of Token Billing Ledger exactly as they are',
			},
		],
	},
	...apiFields,
	...fieldsOf(operations),
];
