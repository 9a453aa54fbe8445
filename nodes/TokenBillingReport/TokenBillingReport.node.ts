import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { operationLabel, route } from '../shared/operation';
import { operations, properties } from './router';

export class TokenBillingReport implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Token Billing Report',
		name: 'tokenBillingReport',
		icon: { light: 'file:tokenBillingReport.svg', dark: 'file:tokenBillingReport.dark.svg' },
		group: ['transform'],
		version: 1,
		// Only workflows that were saved with release 0.1 use it.
		hidden: true,
		subtitle: `={{ ${operationLabel(properties)} }}`,
		description: 'Make a margin report and usage alerts from the token usage billed through Stripe',
		defaults: { name: 'Token Billing Report' },
		inputs: [NodeConnectionTypes.Main],
		outputs: [NodeConnectionTypes.Main],
		// It reads whole tables from earlier nodes, which a tool does not have.
		usableAsTool: undefined,
		properties,
	};

	async execute(this: IExecuteFunctions) {
		return await route(this, operations);
	}
}
