// Pages that Stripe hosts for the customer: Checkout, and the portal.
import type Stripe from 'stripe';
import type { Decimal } from '../../decimal';
import { toMinorUnits } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { toUnixSeconds } from '../../time';
import { idOf } from '../stripe-values';
import { CREDIT, LEDGER } from './metadata';

const SESSIONS = '/v1/checkout/sessions';

export type Session = Stripe.Checkout.Session;

export interface SessionOrder {
	ledgerId: string;
	/** Without one, Stripe makes the customer when the session completes. */
	customer?: string;
	email?: string;
	currency: string;
	/** Without it, the session only saves a card. */
	credit?: { amount: Decimal; name: string };
	savesCard: boolean;
	automaticTax: boolean;
	metadata: Record<string, string>;
	successUrl: string;
	cancelUrl?: string;
	/** Shown above the button. */
	note?: string;
}

/** Credit pays an invoice before its tax is worked out, so the tax is collected when it is bought. */
function paymentOf(order: SessionOrder, { amount, name }: NonNullable<SessionOrder['credit']>) {
	const { currency, automaticTax, savesCard, ledgerId } = order;
	const price_data = {
		currency: currency.toLowerCase(),
		unit_amount: toMinorUnits(amount, currency).toNumber(),
		product_data: { name },
		...(automaticTax && { tax_behavior: 'exclusive' as const }),
	};
	return {
		mode: 'payment',
		line_items: [{ quantity: 1, price_data }],
		payment_intent_data: {
			description: name,
			metadata: { [LEDGER]: ledgerId, [CREDIT]: amount.toFixed() },
			...(savesCard && { setup_future_usage: 'off_session' }),
		},
		...(automaticTax && { automatic_tax: { enabled: true } }),
	} satisfies Stripe.Checkout.SessionCreateParams;
}

export function createSession(stripe: StripeClient, order: SessionOrder): Promise<Session> {
	const { customer, credit, automaticTax, note } = order;
	const params: Stripe.Checkout.SessionCreateParams = {
		...(credit
			? paymentOf(order, credit)
			: { mode: 'setup', currency: order.currency.toLowerCase() }),
		...(customer ? { customer } : { customer_creation: 'always', customer_email: order.email }),
		...(automaticTax && { billing_address_collection: 'required' }),
		...(automaticTax && customer && { customer_update: { address: 'auto' } }),
		...(note && { custom_text: { submit: { message: note } } }),
		success_url: order.successUrl,
		cancel_url: order.cancelUrl,
		metadata: {
			...order.metadata,
			[LEDGER]: order.ledgerId,
			...(credit && { [CREDIT]: credit.amount.toFixed() }),
		},
	};
	return stripe.post(SESSIONS, params);
}

export const readSession = (stripe: StripeClient, id: string) =>
	stripe.get<Session>(path`/v1/checkout/sessions/${id}`);

export const completedSessions = (stripe: StripeClient, createdSinceMs: number) =>
	stripe.list<Session>(SESSIONS, {
		status: 'complete',
		created: { gte: toUnixSeconds(createdSinceMs) },
	});

/** The payment or set-up behind a session that is complete. */
export function intentOf(stripe: StripeClient, { payment_intent, setup_intent }: Session) {
	const route = payment_intent
		? path`/v1/payment_intents/${idOf(payment_intent)}`
		: path`/v1/setup_intents/${idOf(setup_intent ?? '')}`;
	return stripe.get<Stripe.PaymentIntent | Stripe.SetupIntent>(route);
}

/** Checkout saves a card to the customer, and Stripe charges only a default one. */
export const makeDefault = (stripe: StripeClient, customer: string, paymentMethod: string) =>
	stripe.post(path`/v1/customers/${customer}`, {
		invoice_settings: { default_payment_method: paymentMethod },
	});

export async function portalUrl(stripe: StripeClient, customer: string, returnUrl: string) {
	const params = { customer, return_url: returnUrl };
	return (await stripe.post<Stripe.BillingPortal.Session>('/v1/billing_portal/sessions', params))
		.url;
}
