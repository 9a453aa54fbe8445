import { type INodeProperties, updateDisplayOptions } from 'n8n-workflow';
import { nodeField } from '../shared/earlier-node';
import { countField, mappedFields, optionsField } from '../shared/fields';
import { layoutFields, meterOptions } from '../shared/meter-fields';
import {
	batchField,
	requestIdField,
	timeZoneOption,
	tokenCountFields,
	usageFields,
} from '../shared/usage-fields';
import { inVersion } from '../shared/versions';
import { deliveryOptions } from './deliver';
import { VERCEL_LAYOUT } from './target';

const forTotals = { hide: { '/identifyBy': ['request'] } };
const forHours = { show: { '/identifyBy': ['hour', 'record'] } };
const forRequests = { show: { '/identifyBy': ['request'] } };

const eventFields = mappedFields([
	...usageFields,
	...updateDisplayOptions(forRequests, [requestIdField, ...tokenCountFields]),
	{ ...batchField, displayOptions: forHours },
	{ ...countField('Value', 'value', 'The number of tokens'), displayOptions: forTotals },
	{
		displayName: 'Token Type',
		name: 'token_type',
		type: 'options',
		default: 'input',
		options: [
			{ name: 'Cache Read', value: 'cache' },
			{ name: 'Cache Write', value: 'cache_write' },
			{ name: 'Input', value: 'input' },
			{ name: 'Other Unit', value: 'unit' },
			{ name: 'Output', value: 'output' },
		],
		displayOptions: forTotals,
	},
]);

const ownOptions: INodeProperties[] = [
	timeZoneOption,
	inVersion(1, {
		displayName: 'Use Vercel AI Gateway Meter',
		name: 'vercelPreset',
		type: 'boolean',
		default: false,
		description:
			'Whether to post input and output tokens to the meter token-billing-tokens, in place of the layout and event name',
	}),
	inVersion(2, {
		displayName: 'Post Old Usage Unchecked',
		name: 'skipOldCheck',
		type: 'boolean',
		default: false,
		description:
			'Whether to post usage that is over 23 hours old even if Stripe already counts some for its hour. Usage that was posted over a day ago is then billed again.',
		displayOptions: { show: { '/identifyBy': ['record'] } },
	}),
];

const identifyBy: INodeProperties = {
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
			description: 'Takes totals. One event for each customer, model, token type, hour and batch.',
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
};

const byRecord = {
	name: 'Automatic',
	value: 'record',
	description:
		'Posts each record behind a total under its own ID, so that runs may overlap and the hour need not be over',
};

const vercelLayout = {
	name: 'Vercel AI Gateway',
	value: VERCEL_LAYOUT,
	description: "That gateway's own meter, token-billing-tokens, which counts input and output",
};

export const postUsageFields: INodeProperties[] = [
	inVersion(1, identifyBy),
	inVersion(2, {
		...identifyBy,
		default: 'record',
		options: [byRecord, ...(identifyBy.options ?? [])],
	}),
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
	...layoutFields({ more: [vercelLayout] }),
	inVersion(
		1,
		nodeField(
			'pricesNode',
			'If set, usage with no price is rejected, and stored prices bring their own layout.',
		),
	),
	inVersion(
		2,
		nodeField(
			'pricesNode',
			'Leave empty to use the prices that an earlier node of this package gave.',
		),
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
