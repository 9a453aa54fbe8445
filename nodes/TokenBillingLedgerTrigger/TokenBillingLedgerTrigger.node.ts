import type { INodeType, INodeTypeDescription, IWebhookFunctions } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { optionalStripeCredential } from '../shared/ledger';
import { testLedgerCredential } from '../shared/store';
import { properties } from './fields';
import { serve } from './serve';
import { webhooks } from './webhooks';

export class TokenBillingLedgerTrigger implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Token Billing Ledger Trigger',
		name: 'tokenBillingLedgerTrigger',
		icon: {
			light: 'file:tokenBillingLedgerTrigger.svg',
			dark: 'file:tokenBillingLedgerTrigger.dark.svg',
		},
		group: ['trigger'],
		version: 1,
		subtitle: '={{ "/webhook/" + ($parameter.settings?.pathPrefix || "token-billing") }}',
		// The nodes panel shows this for Token Billing Ledger too.
		description: 'Receive and record token usage, so that Stripe bills each token once',
		eventTriggerDescription: 'Waiting for a call to the test URL of the run route',
		activationMessage: 'Your service can now send its usage to the production URL.',
		defaults: { name: 'Token Billing Ledger Trigger' },
		inputs: [],
		outputs: [NodeConnectionTypes.Main],
		credentials: [
			{
				name: 'tokenBillingLedgerApi',
				displayName: 'Ledger Credential',
				required: true,
				testedBy: 'testLedgerCredential',
			},
			{ ...optionalStripeCredential },
		],
		webhooks,
		properties,
	};

	methods = { credentialTest: { testLedgerCredential } };

	/** There is nothing to register anywhere. */
	webhookMethods = {
		default: {
			async checkExists() {
				return true;
			},
			async create() {
				return true;
			},
			async delete() {
				return true;
			},
		},
	};

	async webhook(this: IWebhookFunctions) {
		return await serve(this);
	}
}
