import { Decimal } from '../decimal';
import { badField } from '../errors';
import { currencySignOf, isCurrency, signFits } from '../tables';

// Stripe's lists, which are not ISO's: it takes ISK, UGX, HUF and TWD with two decimals.
const NO_DECIMALS = 'BIF CLP DJF GNF JPY KMF KRW MGA PYG RWF VND VUV XAF XOF XPF'.split(' ');
const THREE_DECIMALS = 'BHD JOD KWD OMR TND'.split(' ');
/** These are sent with two decimals, which must be 00 in anything that is charged. */
const WHOLE_UNITS_ONLY = ['ISK', 'UGX'];

/** An ISO 4217 code in upper case. */
export function parseCurrency(value: unknown, field = 'currency'): string {
	const code = typeof value === 'string' ? value.trim().toUpperCase() : '';
	if (isCurrency(code)) return code;
	throw badField(field, value, 'is not an ISO 4217 currency', 'Use a code such as USD or EUR.');
}

/** Refuses money that is marked as another currency, since it would be charged in this one. */
export function checkMarkedAs(currency: string, value: unknown, field: string, fix: string): void {
	const sign = currencySignOf(value);
	if (sign && !signFits(sign, currency)) throw badField(field, value, `is not in ${currency}`, fix);
}

/** The number of decimals in an amount that Stripe invoices. */
export function minorUnitDigits(currency: string): number {
	const code = currency.toUpperCase();
	if (NO_DECIMALS.includes(code)) return 0;
	return THREE_DECIMALS.includes(code) ? 3 : 2;
}

/** The number of decimals in a fee, an invoice item or a payment. */
export const chargeableDigits = (currency: string): number =>
	WHOLE_UNITS_ONLY.includes(currency.toUpperCase()) ? 0 : minorUnitDigits(currency);

export const roundToChargeable = (major: Decimal, currency: string): Decimal =>
	major.toDecimalPlaces(chargeableDigits(currency), Decimal.ROUND_HALF_UP);

export const toMinorUnits = (major: Decimal, currency: string): Decimal =>
	major.times(10 ** minorUnitDigits(currency));

export const fromMinorUnits = (minor: Decimal | number | string, currency: string): Decimal =>
	new Decimal(minor).div(10 ** minorUnitDigits(currency));

export const roundToMinorUnit = (major: Decimal, currency: string): Decimal =>
	major.toDecimalPlaces(minorUnitDigits(currency), Decimal.ROUND_HALF_UP);

/** An amount as an invoice shows it, such as `180.00`. */
export const formatAmount = (major: Decimal, currency: string): string =>
	roundToMinorUnit(major, currency).toFixed(minorUnitDigits(currency));
