import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { executeSafely } from '../shared/errors';
import { apiFields, deliver } from './deliver';
import * as postPrepared from './postPrepared.operation';
import * as postUsage from './postUsage.operation';

const operations = { postUsage, postPrepared };

export class CreateMeterEvent implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Create Meter Event',
		name: 'createMeterEvent',
		icon: { light: 'file:createMeterEvent.svg', dark: 'file:createMeterEvent.dark.svg' },
		group: ['output'],
		version: 1,
		subtitle: '={{ $parameter.dryRun ? "dry run" : "post to Stripe: " + $parameter.api }}',
		description: 'Post token usage to Stripe meters, so that a retry never bills twice',
		defaults: { name: 'Create Meter Event' },
		inputs: [NodeConnectionTypes.Main],
		outputs: [NodeConnectionTypes.Main],
		usableAsTool: true,
		credentials: [
			{
				name: 'stripeRestrictedKeyApi',
				required: true,
				displayOptions: { hide: { dryRun: [true] } },
			},
		],
		properties: [
			{
				displayName: 'Operation',
				name: 'operation',
				type: 'options',
				noDataExpression: true,
				default: 'postUsage',
				options: [
					{
						name: 'Post Usage',
						value: 'postUsage',
						action: 'Post usage',
						description: 'Turn hourly totals or single requests into meter events, and post them',
					},
					{
						name: 'Post Prepared Events',
						value: 'postPrepared',
						action: 'Post prepared events',
						description: 'Post the events of Token Billing Ledger exactly as they are',
					},
				],
			},
			...apiFields,
			...postUsage.properties,
			...postPrepared.properties,
		],
	};

	async execute(this: IExecuteFunctions) {
		const operation = this.getNodeParameter('operation', 0) as keyof typeof operations;
		return await executeSafely(this, async () => [
			await deliver(this, await operations[operation].plan(this)),
		]);
	}
}
