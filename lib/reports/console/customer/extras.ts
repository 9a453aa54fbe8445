import type { Account } from '../../../ledger/books/accounts';
import type { Part } from '../../page/markup';
import type { Visit } from '../visit';
import { paymentsCard } from './payments';

export interface Shown {
	/** A Stripe customer, or the gateway name of a free customer who is not in Stripe. */
	customer: string;
	name: string;
	account?: Account;
	/** Of their subscription, or else of the prices. */
	currency: string;
}

/** Further cards of a customer's page, which stand under their plan. */
export const EXTRA_CARDS: Array<(visit: Visit, shown: Shown) => Promise<Part>> = [paymentsCard];
