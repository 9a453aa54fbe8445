import type { Account } from '../account/account';
import { ApiError } from '../api/errors';
import type { CardKind, PaymentMethod } from './payment-methods';

export interface CardAttempt {
	customer: string | null;
	paymentMethod: string;
	minorUnits: number;
	outcome: CardKind;
}

interface Payer {
	customer: string;
	default_payment_method: string | null;
}

/** The default of an invoice or subscription, or else the customer's. No other card is charged. */
export function defaultCard(account: Account, payer: Payer): PaymentMethod | undefined {
	const { invoice_settings } = account.customers.get(payer.customer);
	const id = payer.default_payment_method ?? invoice_settings.default_payment_method;
	const card = id ? account.paymentMethods.get(id) : undefined;
	return card?.customer ? card : undefined;
}

export function charge(account: Account, card: PaymentMethod, minorUnits: number): CardKind {
	const outcome = card.internal.kind;
	account.cardAttempts.push({
		customer: card.customer,
		paymentMethod: card.id,
		minorUnits,
		outcome,
	});
	return outcome;
}

export const noCardError = () =>
	new ApiError(400, 'This customer has no attached payment source or default payment method.', {
		code: 'resource_missing',
	});

export const cardError = (outcome: CardKind, paying: 'subscription' | 'invoice') =>
	outcome === 'declined'
		? new ApiError(402, 'Your card was declined.', {
				type: 'card_error',
				code: 'card_declined',
				decline_code: 'generic_decline',
			})
		: new ApiError(402, 'This payment requires additional user action.', {
				type: 'card_error',
				code: `${paying}_payment_intent_requires_action`,
			});
