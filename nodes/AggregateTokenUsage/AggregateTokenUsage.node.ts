import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { operationLabel, route } from '../shared/operation';
import { operations, properties } from './router';

export class AggregateTokenUsage implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Aggregate Token Usage',
		name: 'aggregateTokenUsage',
		icon: { light: 'file:aggregateTokenUsage.svg', dark: 'file:aggregateTokenUsage.dark.svg' },
		group: ['transform'],
		version: [1, 2],
		subtitle: `={{ ${operationLabel(properties)} }}`,
		description: 'Read token usage from any provider or gateway, and total it for Stripe',
		defaults: { name: 'Aggregate Token Usage' },
		inputs: [NodeConnectionTypes.Main],
		outputs: [NodeConnectionTypes.Main],
		usableAsTool: true,
		properties,
	};

	async execute(this: IExecuteFunctions) {
		return await route(this, operations);
	}
}
