import type { Json } from '../../collections';
import { Decimal } from '../../decimal';
import { badField } from '../../errors';
import type { QuantityRule } from '../options';
import { textOf } from '../path';

const EVENT_TYPES = ['kube-pod-exec-time', 'workload', 'kubernetes'];

/**
 * Only the amount times the duration is right for both collectors: Kong's `_per_second` fields
 * multiply by the duration, and OpenMeter's divide by it. The `millicores` fields hold cores.
 */
const RESOURCES = new Map<string, { resource?: string; divisor: number }>([
	['pod_seconds', { divisor: 1 }],
	['cpu_core_minutes', { resource: 'cpu_request_millicores', divisor: 60 }],
	['memory_gib_hours', { resource: 'memory_request_bytes', divisor: 2 ** 30 * 3600 }],
	['gpu_minutes', { resource: 'gpu_request_count', divisor: 60 }],
]);

export const kubernetesRules = (names: readonly string[]): QuantityRule[] =>
	names.map((name) => {
		const known = RESOURCES.get(name);
		if (!known) {
			const fix = `Use one of ${[...RESOURCES.keys()].join(', ')}.`;
			throw badField('A Kubernetes resource', name, 'is unknown', fix);
		}
		const { resource, divisor } = known;
		const fields = [...(resource ? [resource] : []), 'duration_seconds'];
		return {
			name,
			eventTypes: EVENT_TYPES,
			fields,
			divisor: new Decimal(divisor),
			groupBy: [],
			resource,
		};
	});

const numberAt = (data: Json, field: string) => Number(textOf(data[field]));

export const isUnused = (data: Json, { resource }: QuantityRule): boolean =>
	resource !== undefined &&
	numberAt(data, resource) === 0 &&
	numberAt(data, `${resource}_per_second`) === 0;

const FIX = 'Remove the rule, and choose the resource in the option Kubernetes Resources.';
const COLLECTOR_RATE = /^((?:cpu|memory|gpu)_(?:request|limit)_\w+)_per_second$/;

function dividesByDuration(data: Json, field: string): boolean {
	const amountField = COLLECTOR_RATE.exec(field)?.[1];
	const amount = amountField ? numberAt(data, amountField) : 0;
	return amount * numberAt(data, 'duration_seconds') > numberAt(data, field) * 1.001;
}

/** For a rule of the user's own that takes the collector's field names at their word. */
export function collectorWarnings(data: Json, { name, fields, divisor }: QuantityRule): string[] {
	const cores = fields.find((field) => /^cpu_(request|limit)_millicores/.test(field));
	const rate = fields.find((field) => dividesByDuration(data, field));
	return [
		...(cores && divisor.mod(1000).isZero()
			? [`${name} bills a thousandth of the CPU time, because ${cores} holds cores. ${FIX}`]
			: []),
		...(rate
			? [`${name} bills too little, because this collector divides ${rate} by the duration. ${FIX}`]
			: []),
	];
}
