import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import { EventPlan, type Planned } from '../../lib/billing/metering/event-plan';
import { planItem } from '../../lib/billing/metering/plan-item';
import type { Identity } from '../../lib/billing/metering/to-event';
import { checkZone } from '../../lib/usage/timestamp';
import { nodeField } from '../shared/earlier-node';
import { optionsField } from '../shared/fields';
import { layoutField, meterOptions } from '../shared/meter-fields';
import type { Operation } from '../shared/operation';
import { perItem } from '../shared/per-item';
import { timeZoneOption } from '../shared/usage-fields';
import { deliver, deliveryOptions } from './deliver';
import { eventFields } from './fields';
import { targetReader } from './target';

const ownOptions: INodeProperties[] = [
	timeZoneOption,
	{
		displayName: 'Use Vercel AI Gateway Meter',
		name: 'vercelPreset',
		type: 'boolean',
		default: false,
		description:
			'Whether to post input and output tokens to the meter token-billing-tokens, in place of the layout and event name',
	},
];

const fields: INodeProperties[] = [
	{
		displayName: 'Identify Events By',
		name: 'identifyBy',
		type: 'options',
		noDataExpression: true,
		default: 'hour',
		description: 'What makes an event the same one when it is posted again, so that it counts once',
		options: [
			{
				name: 'Hour',
				value: 'hour',
				description:
					'Takes totals. One event for each customer, model, token type, hour and batch.',
			},
			{
				name: 'Request',
				value: 'request',
				description: 'Takes usage records. One event for each request ID and token type.',
			},
			{
				name: 'Custom Identifier',
				value: 'custom',
				description: 'Takes totals. One event for each item, under an identifier that you give.',
			},
		],
	},
	{
		displayName: 'Identifier',
		name: 'identifier',
		type: 'string',
		required: true,
		default: '',
		placeholder: 'e.g. job-1042-input',
		description: 'Different for each event, and the same each time that event is posted',
		displayOptions: { show: { identifyBy: ['custom'] } },
	},
	layoutField,
	nodeField(
		'pricesNode',
		'If set, usage with no price is rejected, and stored prices bring their own layout.',
	),
	{
		displayName: 'Dry Run',
		name: 'dryRun',
		type: 'boolean',
		default: false,
		description: 'Whether to check and show the events without sending anything',
	},
	eventFields,
	optionsField([...meterOptions, ...deliveryOptions, ...ownOptions]),
];

async function plan(context: IExecuteFunctions): Promise<Planned[]> {
	const identifyBy = context.getNodeParameter('identifyBy', 0) as Identity['by'];
	const parameter = (name: string, fallback: unknown) =>
		perItem(context, [name], (index) => context.getNodeParameter(name, index, fallback));
	const mappedOf = parameter('fields', {});
	const identifierOf = parameter('identifier', '');
	const settingsOf = perItem(context, ['layout', 'options'], settingsReader(context));

	const events = new EventPlan(Date.now());
	for (const [index, { json }] of context.getInputData().entries()) {
		await planItem(events, {
			index,
			json,
			fields: mappedOf(index) as Json,
			identifyBy,
			customIdentifier: identifierOf(index),
			...settingsOf(index),
		});
	}
	return events.planned();
}

function settingsReader(context: IExecuteFunctions) {
	const targetOf = targetReader(context);
	return (index: number) => ({
		target: targetOf(index),
		zone: checkZone(String(context.getNodeParameter('options.timeZone', index, 'UTC'))),
	});
}

export const postUsage: Operation = {
	fields,
	execute: async (context) => await deliver(context, await plan(context)),
};
