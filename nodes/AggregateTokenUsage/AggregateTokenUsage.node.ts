import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { executeSafely, finish } from '../shared/errors';
import * as aggregate from './aggregate.operation';
import { mappedFields, options, quantities } from './fields';
import * as normalize from './normalize.operation';

const operations = { aggregate, normalize };

const summarise = (failed: number) =>
	failed === 1 ? '1 record was rejected' : `${failed} records were rejected`;

export class AggregateTokenUsage implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Aggregate Token Usage',
		name: 'aggregateTokenUsage',
		icon: { light: 'file:aggregateTokenUsage.svg', dark: 'file:aggregateTokenUsage.dark.svg' },
		group: ['transform'],
		version: 1,
		subtitle:
			'={{ $parameter.operation === "normalize" ? "normalize" : "total by " + $parameter.period }}',
		description: 'Read token usage from any provider or gateway, and total it for Stripe',
		defaults: { name: 'Aggregate Token Usage' },
		inputs: [NodeConnectionTypes.Main],
		outputs: [NodeConnectionTypes.Main],
		usableAsTool: true,
		properties: [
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
			...aggregate.properties,
			mappedFields,
			quantities,
			options,
		],
	};

	async execute(this: IExecuteFunctions) {
		const operation = this.getNodeParameter('operation', 0) as keyof typeof operations;
		return await executeSafely(this, async () => [
			finish(this, await operations[operation].execute(this), summarise),
		]);
	}
}
