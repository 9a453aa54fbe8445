import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { operationLabel, route } from '../shared/operation';
import { stripeCredential } from '../shared/transport';
import { operations, properties } from './router';

export class CreateMeterEvent implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Create Meter Event',
		name: 'createMeterEvent',
		icon: { light: 'file:createMeterEvent.svg', dark: 'file:createMeterEvent.dark.svg' },
		group: ['output'],
		version: [1, 2],
		subtitle: `={{ $parameter.dryRun ? "dry run" : ${operationLabel(properties)} }}`,
		description: 'Post token usage to Stripe meters, so that a retry never bills twice',
		defaults: { name: 'Create Meter Event' },
		inputs: [NodeConnectionTypes.Main],
		outputs: [NodeConnectionTypes.Main],
		usableAsTool: true,
		credentials: [{ ...stripeCredential, displayOptions: { hide: { dryRun: [true] } } }],
		properties,
	};

	async execute(this: IExecuteFunctions) {
		return await route(this, operations);
	}
}
