import type { Json } from '../../collections';
import { Decimal } from '../../decimal';
import { attempt, badField, BillingError } from '../../errors';
import type { QuantityRule } from '../options';
import { UNIT } from '../rate-class';
import { at } from '../path';
import { total } from '../shapes/record';
import { readAmount, readName } from '../values';
import { collectorWarnings, isUnused, kubernetesRules } from './kubernetes';
import { type Context, forMember, type Part, withDefaults } from './part';

/**
 * A quotient is rounded up at this many decimals, so that three thirds are never less than a whole.
 * A billion records add up to 10⁻¹⁵ too much.
 */
const QUOTIENT_DECIMALS = 24;

const POD_SECONDS = kubernetesRules(['pod_seconds']);

const pathsIn = (text: unknown, separator: string) =>
	String(text ?? '')
		.split(separator)
		.map((path) => path.trim().replace(/^(\$|data)\./, ''))
		.filter(Boolean);

/** Rules as they are typed into the node. */
export function readQuantityRules(typed: Json[]): QuantityRule[] {
	return typed.map((rule, index) => {
		const name = readName(rule.name, "A quantity's name");
		const fields = pathsIn(rule.valueField, '*');
		const eventType = readName(rule.eventType, 'Event Type');
		const divisor = readAmount(rule.divideBy ?? 1, 'Divide By');
		if (!name || fields.length === 0) {
			throw new BillingError(
				`Quantity ${index + 1} lacks a name or a value field`,
				'Fill in both.',
			);
		}
		if (divisor.isZero())
			throw badField('Divide By', 0, 'cannot be divided by', 'Use 1 to keep the unit.');
		return {
			name,
			eventTypes: eventType ? [eventType] : [],
			fields,
			divisor,
			groupBy: pathsIn(rule.groupBy, ','),
		};
	});
}

function measure(data: Json, { fields, divisor }: QuantityRule): string {
	return fields
		.reduce(
			(product, path) => product.times(readAmount(at(data, path), `data.${path}`)),
			new Decimal(1),
		)
		.div(divisor)
		.toDecimalPlaces(QUOTIENT_DECIMALS, Decimal.ROUND_UP)
		.toFixed();
}

/** One part for each rule that takes events of this type, or nothing if none does. */
export function quantitiesIn(
	type: string,
	data: Json,
	context: Context,
	rules: QuantityRule[] = [],
) {
	const taking = (rules.length > 0 ? rules : POD_SECONDS).filter(
		({ eventTypes }) => eventTypes.length === 0 || eventTypes.includes(type),
	);
	if (taking.length === 0) return undefined;
	const inner = withDefaults(context, { stripe_customer_id: data.stripe_customer_id });
	return taking.map((rule): Part => {
		if (isUnused(data, rule)) return { value: data, context, leftOut: true };
		const dimensions = Object.fromEntries(rule.groupBy.map((path) => [path, at(data, path)]));
		const quantity = { model: rule.name, token_type: UNIT, dimensions };
		const value = attempt(() => measure(data, rule));
		const part = { shape: total, context: forMember(inner, rule.name) };
		return value instanceof BillingError
			? { ...part, value: { ...quantity, event: data }, fault: value }
			: { ...part, value: { ...quantity, value, warnings: collectorWarnings(data, rule) } };
	});
}
