import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { operationLabel, route } from '../shared/operation';
import { outputs } from './outputs';
import { operations, properties } from './router';

export class TokenBillingLedger implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Token Billing Ledger',
		name: 'tokenBillingLedger',
		icon: { light: 'file:tokenBillingLedger.svg', dark: 'file:tokenBillingLedger.dark.svg' },
		group: ['transform'],
		version: 1,
		subtitle: `={{ ${operationLabel(properties)} }}`,
		description: 'Decide what to store, post and hold, so that token usage reaches Stripe once',
		defaults: { name: 'Token Billing Ledger' },
		inputs: [NodeConnectionTypes.Main],
		outputs,
		// Its steps are safe only in the order that the shipped workflows give them.
		usableAsTool: undefined,
		properties,
	};

	async execute(this: IExecuteFunctions) {
		return await route(this, operations);
	}
}
