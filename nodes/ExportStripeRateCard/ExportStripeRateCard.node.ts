import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { operationLabel, route } from '../shared/operation';
import { stripeCredential } from '../shared/transport';
import { operations, properties } from './router';

export class ExportStripeRateCard implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Export Stripe Rate Card',
		name: 'exportStripeRateCard',
		icon: { light: 'file:exportStripeRateCard.svg', dark: 'file:exportStripeRateCard.dark.svg' },
		group: ['output'],
		version: [1, 2],
		subtitle: `={{ ${operationLabel(properties)} }}`,
		description: 'Turn token prices into CSV files, or into meters and prices in Stripe',
		defaults: { name: 'Export Stripe Rate Card' },
		inputs: [NodeConnectionTypes.Main],
		outputs: [NodeConnectionTypes.Main],
		usableAsTool: true,
		credentials: [
			{ ...stripeCredential, displayOptions: { show: { operation: ['plan', 'apply'] } } },
		],
		properties,
	};

	async execute(this: IExecuteFunctions) {
		return await route(this, operations);
	}
}
