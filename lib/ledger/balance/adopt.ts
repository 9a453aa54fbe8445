// A subscription that no run has read yet is looked up, so that a new customer is served at once.
import type Stripe from 'stripe';
import { ifMissing } from '../../billing/stripe-values';
import { SUBSCRIPTIONS } from '../../billing/subscriptions/subscription';
import type { StripeClient } from '../../stripe/client';
import { MINUTE_MS } from '../../time';
import { SubscriptionReader } from '../account/subscriptions';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import type { Ledger } from '../ledger';
import { readCreditOf } from './read-credit';
import type { Snapshot } from './snapshot';

/** Each look is one of the reads that Stripe allows an account. */
const LOOK_AGAIN_MS = 5 * MINUTE_MS;

const subscriptionsOf = async (stripe: StripeClient, customer: string) =>
	(await stripe.list<Stripe.Subscription>(SUBSCRIPTIONS, { customer }).catch(ifMissing)) ?? [];

/** Brings one customer's tabs up to date. */
export async function adopt(state: State, stripe: StripeClient, customer: string): Promise<void> {
	const reader = new SubscriptionReader(state, stripe);
	for (const raw of await subscriptionsOf(stripe, customer)) await reader.update(raw);
}

export function lookUpCustomer(
	ledger: Ledger,
	snapshot: Snapshot,
	connect: () => Promise<StripeClient | undefined>,
	customer: string,
): Promise<void> {
	return snapshot.once(`look ${customer} ${Math.floor(ledger.now() / LOOK_AGAIN_MS)}`, async () => {
		const stripe = await connect();
		if (!stripe || (await subscriptionsOf(stripe, customer)).length === 0) return;
		await transact(ledger, async (transaction) => {
			const state = await openState(transaction);
			if (state.book.tie?.isLive !== stripe.connection.key.live) return;
			await adopt(state, stripe, customer);
			const account = state.accounts.get(customer);
			if (account) await readCreditOf(state, stripe, account);
		});
	});
}
