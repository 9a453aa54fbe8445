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

/** Most sums have one term that is not zero, and so need no addition. */
export function sum(values: Iterable<DecimalJs.Value>): Decimal {
	let total = ZERO;
	for (const value of values) {
		if (value === 0 || value === '0' || value === ZERO) continue;
		total = total === ZERO ? new Decimal(value) : total.plus(value);
	}
	return total.isZero() ? ZERO : total;
}
