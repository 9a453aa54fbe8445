import type Stripe from 'stripe';
import { idOf } from '../stripe-values';

/** How a subscription's invoices are paid. */
export interface Collection {
	method: 'charge_automatically' | 'send_invoice';
	daysUntilDue?: number;
	/** The subscription's own. Without one, Stripe charges the customer's default. */
	paymentMethod?: string;
	automaticTax: boolean;
	/** Its default tax rates, where it has any. */
	taxRates?: string[];
	hasDiscount?: boolean;
}

export function collectionOf(raw: Stripe.Subscription): Collection {
	const paymentMethod = raw.default_payment_method ?? raw.default_source;
	return {
		method: raw.collection_method === 'send_invoice' ? 'send_invoice' : 'charge_automatically',
		daysUntilDue: raw.days_until_due ?? undefined,
		paymentMethod: paymentMethod ? idOf(paymentMethod) : undefined,
		automaticTax: raw.automatic_tax?.enabled ?? false,
		taxRates: raw.default_tax_rates?.length ? raw.default_tax_rates.map(idOf) : undefined,
		hasDiscount: raw.discounts?.length > 0 || undefined,
	};
}

/** Stripe charges only a default payment method. A card that is merely saved does not count. */
export function lacksCard(
	{ method, paymentMethod }: Collection,
	customer: Stripe.Customer | Stripe.DeletedCustomer,
): boolean {
	if (method === 'send_invoice' || paymentMethod) return false;
	if (customer.deleted) return true;
	return !(customer.invoice_settings?.default_payment_method ?? customer.default_source);
}

export const describeNoCard = (customer: string): string =>
	`${customer} has no default payment method, so Stripe cannot collect their invoices`;

export const NO_CARD_FIX =
	'In Stripe, give the customer a default payment method, or have the subscription email its invoices.';
