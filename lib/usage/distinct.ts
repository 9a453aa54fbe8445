import { Decimal } from '../decimal';
import { sumOf } from './counts';
import { amountsOf, isQuantity, type Usage } from './types';

export interface Sourced {
	usage: Usage;
	/** The index of the input item, or of each chunk of a stream. */
	from: number | number[];
}

/** Each count at its largest, as the ledger bills a bucket that is polled several times. */
export function grown(first: Usage, again: Usage): Usage {
	const largest = new Map(amountsOf(first));
	for (const [field, amount] of amountsOf(again)) {
		if (new Decimal(amount).gt(largest.get(field) ?? 0)) largest.set(field, amount);
	}
	return { ...again, ...first, cumulative: true, ...Object.fromEntries(largest) };
}

/** A gateway may log a request before it knows the counts, and again when it does. */
const isProvisional = (usage: Usage) =>
	usage.estimated || (!isQuantity(usage) && sumOf(usage) === 0);

const contentOf = (usage: Usage) => JSON.stringify([usage.model, amountsOf(usage)]);

/** Keeps the first usage of each customer and id, in the order given. */
export class DistinctUsage {
	readonly kept: Sourced[] = [];
	repeated = 0;
	/** Ids that came again with other content, which suggests that they are not unique. */
	readonly reused = new Set<string>();
	private readonly byCustomer = new Map<string | undefined, Map<string, Sourced>>();

	add(usage: Usage, from: Sourced['from']): void {
		const customer = usage.stripe_customer_id ?? usage.customer_ref;
		let byId = this.byCustomer.get(customer);
		if (!byId) this.byCustomer.set(customer, (byId = new Map()));
		const first = usage.id === undefined ? undefined : byId.get(usage.id);
		if (first) return this.repeat(first, usage);
		const sourced = { usage, from };
		this.kept.push(sourced);
		if (usage.id !== undefined) byId.set(usage.id, sourced);
	}

	private repeat(first: Sourced, again: Usage): void {
		this.repeated += 1;
		const { usage } = first;
		if ((usage.cumulative || again.cumulative) && isQuantity(usage) === isQuantity(again)) {
			first.usage = grown(usage, again);
		} else if (isProvisional(usage)) {
			if (!isProvisional(again) || !usage.estimated) first.usage = again;
		} else if (!isProvisional(again) && contentOf(usage) !== contentOf(again)) {
			this.reused.add(`${usage.id}`);
		}
	}
}

/** A log repeats a message as it grows. One record of its full size is priced as the request was. */
export function withGrowthFolded(usage: Usage[]): Usage[] {
	const keyOf = (one: Usage) =>
		JSON.stringify([one.stripe_customer_id ?? one.customer_ref, one.id]);
	const growing = usage.filter((one) => one.cumulative && one.id !== undefined && !isQuantity(one));
	if (growing.length === 0) return usage;
	const places = new Map<string, number | undefined>(growing.map((one) => [keyOf(one), undefined]));
	const folded: Usage[] = [];
	for (const one of usage) {
		const key = keyOf(one);
		const place = places.get(key);
		const first = place === undefined || isQuantity(one) ? undefined : folded[place];
		if (first) folded[place as number] = grown(first, one);
		else if (places.has(key) && !isQuantity(one)) places.set(key, folded.push(one) - 1);
		else folded.push(one);
	}
	return folded;
}
