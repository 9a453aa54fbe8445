import { Decimal } from '../decimal';
import { badField, BillingError } from '../errors';
import { parseDecimal } from '../tables';
import { minorUnitDigits } from './currency';

export const INCREMENTS = ['0.10', '0.05', '0.01', '0.001', '0.0001', '0.00001', '0.000001'];
const TOLERATED_SHIFT = '0.1';
/** Of a price in minor units per token. */
const STRIPE_DECIMALS = 12;

export interface Rounding {
	/** Null leaves prices unrounded. */
	increment: Decimal | null;
	/** What to do where rounding alone would put a price at zero or below cost. */
	guard: 'refine' | 'stop' | 'allow';
}

export function parseIncrement(value: unknown): Decimal | null {
	if (String(value).trim().toLowerCase() === 'none') return null;
	const increment = parseDecimal(value, 'Rounding Increment');
	if (INCREMENTS.some((allowed) => increment.eq(allowed))) return increment;
	throw badField(
		'Rounding Increment',
		value,
		'is not offered',
		`Use ${INCREMENTS.join(', ')} or none.`,
	);
}

/** The nearest amount per 1K that Stripe can hold. Only zero comes out as zero. */
export function toStripePrecision(per1k: Decimal, currency: string): Decimal {
	const decimals = STRIPE_DECIMALS + minorUnitDigits(currency) - 3;
	const nearest = per1k.toDecimalPlaces(decimals, Decimal.ROUND_HALF_UP);
	return nearest.isZero() ? per1k.toDecimalPlaces(decimals, Decimal.ROUND_UP) : nearest;
}

const roundHalfUp = (price: Decimal, increment: Decimal | string) =>
	price.toNearest(increment, Decimal.ROUND_HALF_UP);

/**
 * Rounds a price per 1K. `floors` are the amounts that rounding must not take it below: the cost,
 * and the cost with overhead.
 */
export function roundPrice(
	exact: Decimal,
	floors: Decimal[],
	{ increment, guard }: Rounding,
): { price: Decimal; warning?: string } {
	if (increment === null) return { price: exact };
	const givesAway = (price: Decimal) =>
		(price.isZero() && !exact.isZero()) ||
		floors.some((floor) => price.lt(floor) && exact.gte(floor));
	const isClose = (price: Decimal) => price.minus(exact).abs().lte(exact.times(TOLERATED_SHIFT));

	const price = roundHalfUp(exact, increment);
	const change = `Rounding to ${increment} takes the price from ${exact} to ${price}`;
	if (!givesAway(price)) {
		return isClose(price)
			? { price }
			: { price, warning: `${change}, a change of over 10%. Use a finer increment.` };
	}
	const loss = `${change}, which is ${price.isZero() ? 'free' : 'below cost'}`;
	if (guard === 'stop')
		throw new BillingError(loss, 'Use a finer Rounding Increment, or a higher markup.');
	if (guard === 'allow') return { price, warning: `${loss}.` };
	const refined =
		INCREMENTS.filter((finer) => increment.gt(finer))
			.map((finer) => roundHalfUp(exact, finer))
			.find((candidate) => isClose(candidate) && !givesAway(candidate)) ?? exact;
	return { price: refined, warning: `${loss}, so the finer ${refined} is used.` };
}
