import { parseAmount } from '../../billing/amounts';
import { isBlank, parseInRange } from '../../tables';
import { HOUR_MS } from '../../time';
import type { Kind } from '../books/transaction';

export const DEFAULT_GRACE_HOURS = 72;
const MAX_GRACE_HOURS = 24 * 365;

/** The operator's settings for the check and for payments. */
export interface PaymentTerms {
	/** How long a customer is still served after a payment has failed. */
	graceMs: number;
	/** In major units. Without it, a balance is low at a fifth of the last top-up. */
	lowBalance?: string;
	automaticTax: boolean;
}

export const TERMS: Kind<PaymentTerms> = {
	name: 'payment-terms',
	outlivesAccount: true,
	empty: () => ({ graceMs: DEFAULT_GRACE_HOURS * HOUR_MS, automaticTax: false }),
};

export interface PaymentSettings {
	graceHours?: unknown;
	lowBalance?: unknown;
	automaticTax?: boolean;
}

export function readTerms(settings: PaymentSettings, currency: string): PaymentTerms {
	const { graceHours = DEFAULT_GRACE_HOURS, lowBalance, automaticTax = false } = settings;
	const hours = parseInRange(graceHours, 'Payment Grace', [0, MAX_GRACE_HOURS]);
	return {
		graceMs: hours.times(HOUR_MS).toNumber(),
		lowBalance: isBlank(lowBalance)
			? undefined
			: parseAmount(lowBalance, 'Low Balance', currency).toFixed(),
		automaticTax,
	};
}
