import { invalid } from '../api/errors';

/** These are sent with two decimals, which must be 00. */
const WHOLE_UNITS_ONLY = new Set(['isk', 'ugx']);

export const chargeable = (minorUnits: number, currency: string) =>
	WHOLE_UNITS_ONLY.has(currency) ? Math.round(minorUnits / 100) * 100 : minorUnits;

export function checkChargeable(minorUnits: number, currency: string, param: string) {
	if (chargeable(minorUnits, currency) === minorUnits) return;
	throw invalid(`Amounts in ${currency} must be evenly divisible by 100.`, param);
}
