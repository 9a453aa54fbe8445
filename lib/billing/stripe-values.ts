import { formatAmount, fromMinorUnits } from '../pricing/currency';
import { StripeError } from '../stripe/stripe-error';
import { SECOND_MS, toIso } from '../time';

/** The ID in a field that Stripe may have expanded. */
export const idOf = (value: string | { id: string }): string =>
	typeof value === 'string' ? value : value.id;

export const isoOfSeconds = (seconds: number): string => toIso(seconds * SECOND_MS);

export const amountOfMinor = (minor: number, currency: string): string =>
	formatAmount(fromMinorUnits(minor, currency), currency);

/** For `catch`: an object that Stripe does not know becomes `undefined`. */
export function ifMissing(error: unknown): undefined {
	if (error instanceof StripeError && error.code === 'resource_missing') return undefined;
	throw error;
}
