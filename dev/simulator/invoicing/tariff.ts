import Decimal from 'decimal.js';

/** Wide enough that nothing is rounded before the invoice line is. */
const Exact = Decimal.clone({ precision: 80 });

export interface Tier {
	/** Inclusive, and null for the last tier. */
	upTo: Decimal.Value | null;
	unit: Decimal.Value;
	flat: Decimal.Value;
}

/** How a quantity becomes an amount, for a price, a rate and a license fee alike. */
export interface Tariff {
	mode: 'graduated' | 'volume';
	tiers: Tier[];
	transform?: { divide_by: number; round: 'up' | 'down' } | null;
}

export const singleTier = (unit: Decimal.Value | null | undefined): Tier[] => [
	{ upTo: null, unit: unit ?? 0, flat: 0 },
];

export function billedQuantity({ transform }: Tariff, quantity: Decimal.Value): Decimal {
	if (!transform) return new Exact(quantity);
	const packages = new Exact(quantity).div(transform.divide_by);
	return transform.round === 'up' ? packages.ceil() : packages.floor();
}

/** Unrounded. A quantity of zero is in the first tier, and so owes its flat amount. */
export function amountFor(tariff: Tariff, quantity: Decimal.Value): Decimal {
	const units = billedQuantity(tariff, quantity);
	let lowerTiers = new Exact(0);
	let floor = new Exact(0);
	for (const { upTo, unit, flat } of tariff.tiers) {
		if (upTo === null || units.lte(upTo)) {
			return lowerTiers.plus(units.minus(floor).times(unit)).plus(flat);
		}
		if (tariff.mode === 'volume') continue;
		lowerTiers = lowerTiers.plus(new Exact(upTo).minus(floor).times(unit)).plus(flat);
		floor = new Exact(upTo);
	}
	throw new Error('The last tier of a tariff must be unbounded.');
}

export const toMinorUnits = (amount: Decimal): number =>
	amount.toDecimalPlaces(0, Decimal.ROUND_HALF_UP).toNumber() || 0;
