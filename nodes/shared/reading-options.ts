// How usage is read, for every node that reads it: Aggregate Token Usage, the ledger and its trigger.
import type { INodeProperties } from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import type { ReadOptions } from '../../lib/usage/options';
import { SHAPES } from '../../lib/usage/shapes';
import { checkZone } from '../../lib/usage/timestamp';
import { kubernetesRules } from '../../lib/usage/unpack/kubernetes';
import { readQuantityRules } from '../../lib/usage/unpack/quantities';
import { textField } from './fields';
import { timeZoneOption } from './usage-fields';

export const quantitiesField: INodeProperties = {
	displayName: 'Other Quantities',
	name: 'quantities',
	type: 'fixedCollection',
	typeOptions: { multipleValues: true },
	placeholder: 'Add Quantity',
	default: {},
	description:
		'What to meter from CloudEvents that hold no tokens. For pods, use the option Kubernetes Resources.',
	options: [
		{
			displayName: 'Quantity',
			name: 'values',
			values: [
				textField('Name', 'name', 'gpu_hours', 'Price it under this name, as you would a model'),
				textField(
					'Value Field',
					'valueField',
					'gpu_count * duration_seconds',
					"A field of the event's data. To multiply fields, join them with *.",
				),
				{
					displayName: 'Divide By',
					name: 'divideBy',
					type: 'number',
					default: 1,
					description: 'Converts the unit. 3600 turns seconds into hours.',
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

const kubernetesOption: INodeProperties = {
	displayName: 'Kubernetes Resources',
	name: 'kubernetes',
	type: 'multiOptions',
	default: [],
	description:
		"What to meter from the events of OpenMeter's or Kong's Kubernetes collector. With no choice here or under Other Quantities, it is pod time.",
	options: [
		{ name: 'CPU Requested', value: 'cpu_core_minutes', description: 'Priced as cpu_core_minutes' },
		{ name: 'GPUs Requested', value: 'gpu_minutes', description: 'Priced as gpu_minutes' },
		{
			name: 'Memory Requested',
			value: 'memory_gib_hours',
			description: 'Priced as memory_gib_hours',
		},
		{ name: 'Pod Time', value: 'pod_seconds', description: 'Priced as pod_seconds' },
	],
};

const shapeOptions = SHAPES.map(({ name, label }) => ({ name: label, value: name })).sort((a, b) =>
	a.name.localeCompare(b.name),
);

/** Entries for a node's Options collection. */
export const readingOptions: INodeProperties[] = [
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
	{
		displayName: 'Input Shape',
		name: 'shape',
		type: 'options',
		default: '',
		description: 'Name it only if the input is recognized as something else',
		options: [{ name: 'Automatic', value: '' }, ...shapeOptions],
	},
	kubernetesOption,
	timeZoneOption,
];

/** A rule of the user's own gives way to a ready choice of its name, or it would bill twice. */
function quantitiesOf(resources: string[], rules: Json[]) {
	const own = readQuantityRules(rules).filter(({ name }) => !resources.includes(name));
	return [...kubernetesRules(resources), ...own];
}

/** From the values of a node's Options, and of its Other Quantities. */
export const readOptionsFrom = (options: Json, rules: Json[]): Omit<ReadOptions, 'now'> => ({
	zone: checkZone(String(options.timeZone || 'UTC').trim()),
	shape: String(options.shape ?? '') || undefined,
	rejectEstimates: options.billEstimates === false,
	billFailed: options.billFailed === true,
	billCacheHits: options.billCacheHits === true,
	quantities: quantitiesOf((options.kubernetes ?? []) as string[], rules),
});
