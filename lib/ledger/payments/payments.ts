// What the ledger remembers of Checkout sessions, refunds and disputes.
import type { Session } from '../../billing/checkout/sessions';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { HOUR_MS, SECOND_MS } from '../../time';
import type { Book } from '../books/book';
import type { Kind } from '../books/transaction';

/** A session can be completed for 24 hours. The rest is left for clocks. */
export const SESSION_LIFE_MS = 25 * HOUR_MS;

export interface Fulfilled {
	createdMs: number;
	customer: string;
	status: 'done' | 'failed';
}

/** A top-up that was refunded or disputed. Money is in major units. */
export interface Reversed {
	customer: string;
	credit: string;
	/** With tax. */
	paidMinor: number;
	/** By refund or dispute, the minor units that it gives back. */
	parts: Record<string, number>;
	/** The credit that those come to, and how much of it was unspent and so taken back. */
	share: string;
	taken: string;
}

export interface Payments {
	/** When a link was last made, to within an hour. 0 in a ledger that never made one. */
	linkedMs: number;
	/** Every session that was complete by then is in `fulfilled` or `waiting`, or was in them. */
	sessionsReadMs: number;
	/** 0 until the first top-up. */
	reversalsReadMs: number;
	grantsReadMs: number;
	fulfilled: Record<string, Fulfilled>;
	/** By session, the payment of one that is complete and not yet paid or fulfilled. */
	waiting: Record<string, string>;
	/** Of two sign-ups under one name, the first to come here decides the customer. */
	claims: Array<{ ref: string; customer: string; atMs: number }>;
	/** By payment, who got its credit where that is not the Stripe customer who paid. */
	creditedTo: Record<string, string>;
	/** By payment. One that is no top-up has only the time. */
	reversed: Record<string, { listedMs: number; topUp?: Reversed }>;
}

export const PAYMENTS: Kind<Payments> = {
	name: 'payments',
	empty: () => ({
		...{ linkedMs: 0, sessionsReadMs: 0, reversalsReadMs: 0, grantsReadMs: 0 },
		...{ fulfilled: {}, waiting: {}, claims: [], creditedTo: {}, reversed: {} },
	}),
};

/** This is what makes a payment count once, however late its session is shown again. */
export const isFulfilled = (payments: Payments, { id, created }: Session): boolean =>
	id in payments.fulfilled ||
	(created * SECOND_MS < payments.sessionsReadMs - SESSION_LIFE_MS && !(id in payments.waiting));

export function checkMode({ tie }: Book, stripe: StripeClient): void {
	if (tie?.isLive === stripe.connection.key.live) return;
	throw new BillingError(
		`The ledger's prices are not in this Stripe ${stripe.connection.key.live ? 'account' : 'sandbox'}`,
		'Pick the same Stripe credential as in Store prices, and execute Save prices.',
	);
}
