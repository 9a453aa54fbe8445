import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { operationLabel, route } from '../shared/operation';
import { stripeCredential } from '../shared/transport';
import { listSearch } from './locators';
import { operations, properties } from './router';

export class StripeUsageBilling implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Stripe Usage Billing',
		name: 'stripeUsageBilling',
		icon: { light: 'file:stripeUsageBilling.svg', dark: 'file:stripeUsageBilling.dark.svg' },
		group: ['transform'],
		version: [1, 2],
		subtitle: `={{ ${operationLabel(properties)} + ": " + $parameter.resource }}`,
		description: 'Subscribe customers to token plans, grant credit and preview invoices',
		defaults: { name: 'Stripe Usage Billing' },
		inputs: [NodeConnectionTypes.Main],
		outputs: [NodeConnectionTypes.Main],
		usableAsTool: true,
		credentials: [{ ...stripeCredential }],
		properties,
	};

	methods = { listSearch };

	async execute(this: IExecuteFunctions) {
		return await route(this, operations);
	}
}
