import type { INodeProperties } from 'n8n-workflow';
import { SHAPES } from '../../lib/usage/shapes';
import { nodeField } from '../shared/earlier-node';
import { mappedFields, optionsField, textField } from '../shared/fields';
import {
	batchField,
	requestIdField,
	timeZoneOption,
	tokenCountFields,
	usageFields,
} from '../shared/usage-fields';

const MAP_ALL_COUNTS = "With one count set, the input's own are not read. Map the others too.";

const fields = mappedFields([
	...usageFields,
	...tokenCountFields.map((field) => ({ ...field, hint: MAP_ALL_COUNTS })),
	requestIdField,
	batchField,
	textField(
		'Customer Reference',
		'customer_ref',
		'acme',
		'Your own name for the customer, which the customer table maps',
	),
	{
		displayName: 'Provider Batch API',
		name: 'batch_api',
		type: 'boolean',
		default: true,
		description: "Whether the requests went through the provider's batch API, and take its prices",
	},
]);

const quantities: INodeProperties = {
	displayName: 'Other Quantities',
	name: 'quantities',
	type: 'fixedCollection',
	typeOptions: { multipleValues: true },
	placeholder: 'Add Quantity',
	default: {},
	description:
		'What to meter from CloudEvents that hold no tokens, such as those of the Kubernetes collector',
	options: [
		{
			displayName: 'Quantity',
			name: 'values',
			values: [
				textField(
					'Name',
					'name',
					'cpu_core_minutes',
					'Price it under this name, as you would a model',
				),
				textField(
					'Value Field',
					'valueField',
					'cpu_request_millicores_per_second',
					"A field of the event's data. To multiply fields, join them with *.",
				),
				{
					displayName: 'Divide By',
					name: 'divideBy',
					type: 'number',
					default: 1,
					description: 'Converts the unit. 60000 turns millicore-seconds into core-minutes.',
				},
				textField(
					'Group By',
					'groupBy',
					'pod_namespace',
					'Fields of the data, separated by commas',
				),
				textField(
					'Event Type',
					'eventType',
					'kube-pod-exec-time',
					'Leave empty for events of any type',
				),
			],
		},
	],
};

const shapeOptions = SHAPES.map(({ name, label }) => ({ name: label, value: name })).sort((a, b) =>
	a.name.localeCompare(b.name),
);

const options = optionsField([
	{
		displayName: 'Bill Estimates',
		name: 'billEstimates',
		type: 'boolean',
		default: true,
		description:
			'Whether to accept counts that a tokenizer made because the provider gave none. If off, they are rejected.',
	},
	{
		displayName: 'Bill Failed Requests',
		name: 'billFailed',
		type: 'boolean',
		default: false,
		description: 'Whether to count the tokens of requests that ended in an error',
	},
	{
		displayName: 'Bill Gateway Cache Hits',
		name: 'billCacheHits',
		type: 'boolean',
		default: false,
		description: 'Whether to count requests that a gateway answered without calling the provider',
	},
	nodeField('customersNode'),
	{
		displayName: 'Input Shape',
		name: 'shape',
		type: 'options',
		default: '',
		description: 'Name it only if the input is recognized as something else',
		options: [{ name: 'Automatic', value: '' }, ...shapeOptions],
	},
	timeZoneOption,
	{
		displayName: 'Use Vercel AI Gateway Model Names',
		name: 'vercelPreset',
		type: 'boolean',
		default: false,
		description: 'Whether to name models as that gateway does, such as anthropic/claude-sonnet-4.5',
	},
]);

/** What both operations take. */
export const inputFields = [fields, quantities, options];
