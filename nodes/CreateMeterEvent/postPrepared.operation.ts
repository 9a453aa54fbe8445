import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { attempt, BillingError } from '../../lib/errors';
import { readPrepared } from '../../lib/metering/check-event';
import { type Planned, rejection } from '../../lib/metering/event-plan';
import { deliveryOptions } from './deliver';

export const properties: INodeProperties[] = [
	{
		displayName: 'Options',
		name: 'options',
		type: 'collection',
		placeholder: 'Add Option',
		default: {},
		displayOptions: { show: { operation: ['postPrepared'] } },
		options: deliveryOptions,
	},
];

export function plan(context: IExecuteFunctions): Planned[] {
	const now = Date.now();
	return context.getInputData().map(({ json }, index) => {
		const event = attempt(() => readPrepared(json, now));
		const outcome = event instanceof BillingError ? rejection(event) : event;
		return { fields: json, from: [index], outcome };
	});
}
