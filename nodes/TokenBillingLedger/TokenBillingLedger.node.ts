import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { optionalStripeCredential } from '../shared/ledger';
import { route } from '../shared/operation';
import { testLedgerCredential } from '../shared/store';
import { operationsIn, outputs, properties, subtitle, withoutStripe } from './description';

export class TokenBillingLedger implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Token Billing Ledger',
		name: 'tokenBillingLedger',
		icon: { light: 'file:tokenBillingLedger.svg', dark: 'file:tokenBillingLedger.dark.svg' },
		group: ['transform'],
		version: [1, 2],
		subtitle,
		description: 'Record token usage and save prices, so that Stripe bills each token once',
		defaults: { name: 'Token Billing Ledger' },
		inputs: [NodeConnectionTypes.Main],
		outputs,
		// An agent that could record or void usage could change its own bill.
		usableAsTool: undefined,
		credentials: [
			{
				name: 'tokenBillingLedgerApi',
				displayName: 'Ledger Credential',
				required: true,
				testedBy: 'testLedgerCredential',
				displayOptions: { show: { '@version': [2] } },
			},
			{
				...optionalStripeCredential,
				// Under `show`, the editor would take Operation for a choice of sign-in method: it hides
				// that field, and sets it whenever a credential is made.
				displayOptions: { show: { '@version': [2] }, hide: { operation: withoutStripe } },
			},
		],
		properties,
	};

	methods = { credentialTest: { testLedgerCredential } };

	async execute(this: IExecuteFunctions) {
		return await route(this, operationsIn(this.getNode().typeVersion));
	}
}
