import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import {
	checkMeterConfig,
	DEFAULT_METER,
	type Layout,
	type MeterConfig,
} from '../../lib/pricing/layout';

export const layoutField: INodeProperties = {
	displayName: 'Layout',
	name: 'layout',
	type: 'options',
	default: 'sharedMeter',
	description: 'How prices map to Stripe meters. Export and post with the same layout.',
	options: [
		{
			name: 'Shared Meter',
			value: 'sharedMeter',
			description:
				"One meter for all models. Pricing it by model needs Stripe's Pricing Plans preview.",
		},
		{
			name: 'Meter per Price',
			value: 'meterPerPrice',
			description: 'One meter and one invoice line for each model and token type',
		},
		{
			name: 'Spend Meter',
			value: 'spendMeter',
			description: 'One meter that counts money. Any number of models, one invoice line, no tiers.',
		},
	],
};

/** Entries for a node's Options collection. */
export const meterOptions: INodeProperties[] = [
	{
		displayName: 'Event Name',
		name: 'eventName',
		type: 'string',
		default: 'ai_tokens',
		description: "The shared meter's event name. In the other layouts, event names start with it.",
	},
	{
		displayName: 'Payload Key for Customer',
		name: 'customerKey',
		type: 'string',
		default: 'stripe_customer_id',
	},
	{ displayName: 'Payload Key for Model', name: 'modelKey', type: 'string', default: 'model' },
	{
		displayName: 'Payload Key for Token Type',
		name: 'typeKey',
		type: 'string',
		default: 'token_type',
	},
	{ displayName: 'Payload Key for Value', name: 'valueKey', type: 'string', default: 'value' },
];

export function readMeterConfig(context: IExecuteFunctions, itemIndex = 0): MeterConfig {
	const options = context.getNodeParameter('options', itemIndex, {});
	const text = (name: string, fallback: string) => String(options[name] ?? fallback).trim();
	const keys = DEFAULT_METER.payloadKeys;
	return checkMeterConfig({
		layout: context.getNodeParameter('layout', itemIndex, DEFAULT_METER.layout) as Layout,
		eventName: text('eventName', DEFAULT_METER.eventName),
		payloadKeys: {
			customer: text('customerKey', keys.customer),
			value: text('valueKey', keys.value),
			model: text('modelKey', keys.model),
			tokenType: text('typeKey', keys.tokenType),
		},
	});
}
