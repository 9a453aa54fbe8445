import type { INodeProperties } from 'n8n-workflow';
import { SHAPES } from '../../lib/usage/shapes';
import { earlierNodeField } from '../shared/earlier-node';
import { timeZoneOption } from '../shared/time-zone';

const text = (
	displayName: string,
	name: string,
	example: string,
	description?: string,
): INodeProperties => ({
	displayName,
	name,
	type: 'string',
	default: '',
	placeholder: `e.g. ${example}`,
	description,
});

const count = (displayName: string, name: string, description?: string): INodeProperties => ({
	displayName,
	name,
	type: 'number',
	default: 0,
	description,
});

/** Each entry has the name of the item's field that it replaces. */
export const mappedFields: INodeProperties = {
	displayName: 'Fields',
	name: 'fields',
	type: 'collection',
	placeholder: 'Add Field',
	default: {},
	description: 'Fields are read from the input. Add one here to map it or type it in.',
	options: [
		text('Batch', 'batch', 'run-1042', 'Lets Create Meter Event post an hour in parts'),
		count('Cache Read Tokens', 'cache_tokens'),
		count('Cache Write Tokens', 'cache_write_tokens'),
		text('Customer ID', 'stripe_customer_id', 'cus_A1b2C3', "The customer's ID in Stripe"),
		text(
			'Customer Reference',
			'customer_ref',
			'acme',
			'Your own name for the customer, which the customer table maps',
		),
		count('Input Tokens', 'input_tokens', 'Without cache reads and writes'),
		text('Model', 'model', 'gpt-4o'),
		count('Output Tokens', 'output_tokens', 'With reasoning'),
		{
			displayName: 'Provider Batch API',
			name: 'batch_api',
			type: 'boolean',
			default: true,
			description:
				"Whether the requests went through the provider's batch API, and take its prices",
		},
		text('Request ID', 'id', 'chatcmpl-9x8y7z', 'Usage whose ID came before is dropped'),
		text(
			'Timestamp',
			'timestamp',
			'2026-03-04T09:30:00Z',
			'ISO 8601, Unix seconds or milliseconds',
		),
	],
};

export const quantities: INodeProperties = {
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
				text('Name', 'name', 'cpu_core_minutes', 'Price it under this name, as you would a model'),
				text(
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
				text('Group By', 'groupBy', 'pod_namespace', 'Fields of the data, separated by commas'),
				text('Event Type', 'eventType', 'kube-pod-exec-time', 'Leave empty for events of any type'),
			],
		},
	],
};

const shapeOptions = SHAPES.map(({ name, label }) => ({ name: label, value: name })).sort((a, b) =>
	a.name.localeCompare(b.name),
);

export const options: INodeProperties = {
	displayName: 'Options',
	name: 'options',
	type: 'collection',
	placeholder: 'Add Option',
	default: {},
	options: [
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
		earlierNodeField({
			displayName: 'Customer Table Node',
			name: 'customersNode',
			example: 'Get Customers',
			description: 'An earlier node that gives rows with customer_ref and stripe_customer_id',
		}),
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
			description:
				'Whether to name models as that gateway does, such as anthropic/claude-sonnet-4.5',
		},
	],
};
