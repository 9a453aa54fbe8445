import type { Decimal } from '../decimal';
import { badField } from '../errors';
import { chargeableDigits, checkMarkedAs } from '../pricing/currency';
import { parseInRange } from '../tables';

const MAX_AMOUNT = 1e12;

/** Money that a user typed, in major units. It is refused rather than rounded. */
export function parseAmount(value: unknown, field: string, currency: string): Decimal {
	const amount = parseInRange(value, field, [0, MAX_AMOUNT]);
	checkMarkedAs(currency, value, field, `Give the amount in ${currency}.`);
	const digits = chargeableDigits(currency);
	if (amount.decimalPlaces() <= digits) return amount;
	const fix = digits === 0 ? 'Use a whole number.' : `Use ${digits} decimals.`;
	throw badField(field, value, `is finer than ${currency} allows`, fix);
}
