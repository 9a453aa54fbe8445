import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { executeSafely } from '../shared/errors';
import { listSearch } from './locators';
import { properties, route } from './router';

export class StripeUsageBilling implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Stripe Usage Billing',
		name: 'stripeUsageBilling',
		icon: { light: 'file:stripeUsageBilling.svg', dark: 'file:stripeUsageBilling.dark.svg' },
		group: ['transform'],
		version: 1,
		subtitle:
			'={{ $parameter.operation.replace(/[A-Z]/g, " $&").toLowerCase() + ": " + $parameter.resource }}',
		description: 'Put customers on token plans, grant credit, preview invoices and reconcile usage',
		defaults: { name: 'Stripe Usage Billing' },
		inputs: [NodeConnectionTypes.Main],
		outputs: [NodeConnectionTypes.Main],
		usableAsTool: true,
		credentials: [{ name: 'stripeRestrictedKeyApi', required: true }],
		properties,
	};

	methods = { listSearch };

	async execute(this: IExecuteFunctions) {
		return await executeSafely(this, async () => [await route(this)]);
	}
}
