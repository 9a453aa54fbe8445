import type { INodeProperties } from 'n8n-workflow';
import { fieldsOf, type Operations } from '../shared/operation';
import { aggregate } from './aggregate.operation';
import { inputFields } from './fields';
import { normalize } from './normalize.operation';

export const operations: Operations = { aggregate, normalize };

export const properties: INodeProperties[] = [
	{
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		default: 'aggregate',
		options: [
			{
				name: 'Aggregate',
				value: 'aggregate',
				action: 'Total usage by hour or day',
				description: 'Give one total for each customer, model, token type and hour or day',
			},
			{
				name: 'Normalize',
				value: 'normalize',
				action: 'Normalize usage',
				description: 'Give one usage record for each request, with counts that do not overlap',
			},
		],
	},
	...fieldsOf(operations),
	...inputFields,
];
