import type { IExecuteFunctions, INodeExecutionData, INodeProperties } from 'n8n-workflow';
import { toItem } from '../shared/errors';
import { apply } from './apply.operation';
import { exportFiles } from './export.operation';
import { inputFields, readInput } from './input';
import { plan } from './plan.operation';

const operations = { export: exportFiles, plan, apply };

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
				description: 'Give CSV files and API request bodies, without calling Stripe',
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

/** Gives one item. A rate card is all of its prices or none, so it also fails as a whole. */
export async function route(context: IExecuteFunctions): Promise<INodeExecutionData[][]> {
	const operation = operations[context.getNodeParameter('operation', 0) as keyof typeof operations];
	const from = context.getInputData().map((_, index) => index);
	const { json, ...files } = await operation(context, readInput(context));
	return [[{ ...toItem({ json, from }), ...files }]];
}
