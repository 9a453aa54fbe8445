import DecimalJs from 'decimal.js';

/** Wide enough that no product of a count and a price is rounded, and never in exponent form. */
export const Decimal = DecimalJs.clone({
	precision: 60,
	rounding: DecimalJs.ROUND_HALF_UP,
	toExpNeg: -9e15,
	toExpPos: 9e15,
});
export type Decimal = DecimalJs;

export const ZERO = new Decimal(0);

export const sum = (values: Iterable<DecimalJs.Value>): Decimal =>
	[...values].reduce<Decimal>((total, value) => total.plus(value), ZERO);
