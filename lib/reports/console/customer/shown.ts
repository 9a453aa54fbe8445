import type { Account } from '../../../ledger/books/accounts';

/** Whom the cards of a customer's page are about. */
export interface Shown {
	/** A Stripe customer, or the gateway name of a free customer who is not in Stripe. */
	customer: string;
	name: string;
	account?: Account;
	/** Of their subscription, or else of the prices. */
	currency: string;
}
