import type {
	IHookFunctions,
	INodeType,
	INodeTypeDescription,
	IWebhookFunctions,
} from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { withNodeErrors } from '../shared/errors';
import { stripeCredential } from '../shared/transport';
import { properties } from './fields';
import { receive } from './receive';
import { isSetUp, setUp, tearDown } from './setup';

export class StripeUsageBillingTrigger implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Stripe Usage Billing Trigger',
		name: 'stripeUsageBillingTrigger',
		icon: {
			light: 'file:stripeUsageBillingTrigger.svg',
			dark: 'file:stripeUsageBillingTrigger.dark.svg',
		},
		group: ['trigger'],
		version: 1,
		subtitle: '={{ $parameter.events.join(", ").replace(/[A-Z]/g, " $&").toLowerCase() }}',
		// The nodes panel lists a node and its trigger as one entry, with the trigger's description.
		description:
			'Subscribe customers to token plans, grant credit, preview invoices and react to billing events',
		defaults: { name: 'Stripe Usage Billing Trigger' },
		inputs: [],
		outputs: [NodeConnectionTypes.Main],
		credentials: [{ ...stripeCredential }],
		webhooks: [
			{ name: 'default', httpMethod: 'POST', responseMode: 'onReceived', path: 'webhook' },
		],
		properties,
	};

	webhookMethods = {
		default: {
			async checkExists(this: IHookFunctions) {
				return await withNodeErrors(this, () => isSetUp(this));
			},
			async create(this: IHookFunctions) {
				await withNodeErrors(this, () => setUp(this));
				return true;
			},
			async delete(this: IHookFunctions) {
				return await withNodeErrors(this, () => tearDown(this));
			},
		},
	};

	async webhook(this: IWebhookFunctions) {
		return await withNodeErrors(this, () => receive(this));
	}
}
