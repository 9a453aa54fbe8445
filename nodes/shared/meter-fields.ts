import type { IExecuteFunctions, INodeProperties, INodePropertyOptions } from 'n8n-workflow';
import { storedMeterConfig } from '../../lib/billing/rate-card/stored';
import { BillingError, quote } from '../../lib/errors';
import {
	checkMeterConfig,
	DEFAULT_METER,
	type Layout,
	type MeterConfig,
} from '../../lib/pricing/layout';
import { inVersion, isVersion1 } from './versions';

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
			description:
				'One meter that counts money. Any number of models, one invoice line. Tiers need the ledger.',
		},
	],
};

const AUTOMATIC = 'auto';

/** Layout in both node versions. `hint` is for version 1, and `more` are further choices in version 2. */
export const layoutFields = ({
	hint,
	more = [],
}: { hint?: string; more?: INodePropertyOptions[] } = {}): INodeProperties[] => [
	inVersion(1, { ...layoutField, hint }),
	inVersion(2, {
		...layoutField,
		default: AUTOMATIC,
		description: 'How prices map to Stripe meters',
		options: [
			{
				name: 'Automatic',
				value: AUTOMATIC,
				description:
					'The layout that comes with the prices, or that Stripe already has. A new account gets the Spend Meter, or Meter per Price for tiers.',
			},
			...(layoutField.options ?? []),
			...more,
		],
	}),
];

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

export const isAutomatic = (context: IExecuteFunctions, itemIndex = 0): boolean =>
	context.getNodeParameter('layout', itemIndex, AUTOMATIC) === AUTOMATIC;

/** What the node's fields say. `base` fills in an automatic layout and the names that are not set. */
export function readMeterConfig(
	context: IExecuteFunctions,
	itemIndex = 0,
	base = DEFAULT_METER,
): MeterConfig {
	const options = context.getNodeParameter('options', itemIndex, {});
	const text = (name: string, fallback: string) => String(options[name] ?? fallback).trim();
	const keys = base.payloadKeys;
	return checkMeterConfig({
		layout: isAutomatic(context, itemIndex)
			? base.layout
			: (context.getNodeParameter('layout', itemIndex) as Layout),
		eventName: text('eventName', base.eventName),
		payloadKeys: {
			customer: text('customerKey', keys.customer),
			value: text('valueKey', keys.value),
			model: text('modelKey', keys.model),
			tokenType: text('typeKey', keys.tokenType),
		},
	});
}

const namesOf = ({ layout, eventName, payloadKeys: keys }: MeterConfig) => [
	layout,
	eventName,
	keys.customer,
	keys.value,
	keys.model,
	keys.tokenType,
];

/** The meter that price rows carry. From version 2, a field that says otherwise is an error. */
export function meterOfRows(
	context: IExecuteFunctions,
	rows: readonly object[],
	itemIndex = 0,
): MeterConfig | undefined {
	const stored = storedMeterConfig(rows);
	if (!stored || isVersion1(context)) return stored;
	const held = namesOf(stored);
	const typed = namesOf(readMeterConfig(context, itemIndex, stored));
	const at = typed.findIndex((name, index) => name !== held[index]);
	if (at < 0) return stored;
	throw new BillingError(
		`This node says ${quote(typed[at])}, and its prices were applied with ${quote(held[at])}`,
		'Set Layout to Automatic, and remove the event name and payload keys from Options.',
	);
}
