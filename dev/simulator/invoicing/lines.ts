import type { Account } from '../account/account';
import type { Metadata } from '../api/metadata';
import { aggregate } from '../metering/event-store';
import type { Cycle, Period } from './cycle';
import { amountFor, billedQuantity, type Tariff, toMinorUnits } from './tariff';

/** Something that is billed: a subscription item, or a rate or fee of a pricing plan. */
export interface Billable {
	/** The id of its price, metered item or license fee, as a credit grant's scope names it. */
	id: string;
	name: string;
	tariff: Tariff;
	/** Metered usage is billed in arrears, and a licensed quantity in advance. */
	meter?: { id: string; conditions: Array<{ dimension: string; value: string }> };
	quantity: number;
	/** No usage before this time, in seconds, counts. */
	since: number;
	pricing: object;
	parent: (proration: boolean) => object;
}

export interface Line {
	billable: Pick<Billable, 'id' | 'name' | 'meter' | 'pricing' | 'parent'>;
	/** An invoice item has its own. */
	description?: string | null;
	metadata?: Metadata;
	period: Period;
	quantity: number;
	amount: number;
	proration: boolean;
}

function line(billable: Billable, period: Period, quantity: string | number): Line {
	return {
		billable,
		period,
		quantity: Number(quantity),
		amount: toMinorUnits(amountFor(billable.tariff, quantity)),
		proration: false,
	};
}

/** The same amount in all, shared among the tiers that the quantity reaches. */
function tierLines(billable: Billable, whole: Line): Line[] {
	const { mode, tiers } = billable.tariff;
	if (mode === 'volume') return [whole];
	const passed = tiers
		.map(({ upTo }) => Number(upTo ?? Infinity))
		.filter((n) => n < whole.quantity);
	const totals = [...passed.map((upTo) => line(billable, whole.period, upTo)), whole];
	return totals.map((total, index) => ({
		...total,
		quantity: total.quantity - (totals[index - 1]?.quantity ?? 0),
		amount: total.amount - (totals[index - 1]?.amount ?? 0),
	}));
}

/** One line for each metered billable, from the events received by `receivedByMs`. */
export function usageLines(
	account: Account,
	customer: string,
	billables: Billable[],
	period: Period,
	receivedByMs = Infinity,
): Line[] {
	return billables.flatMap((billable) => {
		if (!billable.meter) return [];
		const { id, conditions } = billable.meter;
		const start = Math.max(period.start, billable.since);
		const events = account.usage
			.between(id, customer, start * 1000, period.end * 1000, receivedByMs)
			.filter(({ payload }) =>
				conditions.every(({ dimension, value }) => payload[dimension] === value),
			);
		const quantity = String(aggregate(account.meters.get(id), events));
		const whole = line(billable, { start, end: period.end }, quantity);
		const { quantityInPackages, linePerTier } = account.settings;
		if (quantityInPackages) whole.quantity = billedQuantity(billable.tariff, quantity).toNumber();
		return linePerTier ? tierLines(billable, whole) : whole;
	});
}

export const feeLines = (billables: Billable[], period: Period): Line[] =>
	billables
		.filter(({ meter }) => !meter)
		.map((billable) => line(billable, period, billable.quantity));

/** The fees from `start` to the end of the current period, as a charge (1) or a refund (-1). */
export function proratedFeeLines(
	billables: Billable[],
	cycle: Cycle,
	start: number,
	sign: 1 | -1,
): Line[] {
	const { end } = cycle.current;
	const fees = billables.filter(({ meter }) => !meter);
	return fees.map((billable) => {
		const { tariff, quantity } = billable;
		const share = amountFor(tariff, quantity)
			.times(sign * (end - start))
			.div(cycle.fullSeconds);
		return {
			...line(billable, { start, end }, quantity),
			amount: toMinorUnits(share),
			proration: sign < 0 || end - start < cycle.fullSeconds,
		};
	});
}
