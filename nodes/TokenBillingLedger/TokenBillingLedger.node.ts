import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { executeSafely } from '../shared/errors';
import { operations, properties } from './router';

const OUTPUT_NAMES = {
	nextBatch: ['Batch', 'Done'],
	releaseHeld: ['Rows', 'None'],
	splitList: ['Items', 'None'],
};

export class TokenBillingLedger implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Token Billing Ledger',
		name: 'tokenBillingLedger',
		icon: { light: 'file:tokenBillingLedger.svg', dark: 'file:tokenBillingLedger.dark.svg' },
		group: ['transform'],
		version: 1,
		subtitle: '={{ $parameter.operation.replace(/[A-Z]/g, " $&").toLowerCase() }}',
		description: 'Decide what to store, post and hold, so that token usage reaches Stripe once',
		defaults: { name: 'Token Billing Ledger' },
		inputs: [NodeConnectionTypes.Main],
		outputs: `={{ (${JSON.stringify(OUTPUT_NAMES)}[$parameter.operation] ?? [""]).map((displayName) => ({ type: "main", displayName })) }}`,
		// Its steps are safe only in the order that the shipped workflows give them.
		usableAsTool: undefined,
		properties,
	};

	async execute(this: IExecuteFunctions) {
		const operation = this.getNodeParameter('operation', 0) as keyof typeof operations;
		return await executeSafely(this, () => operations[operation].execute(this));
	}
}
