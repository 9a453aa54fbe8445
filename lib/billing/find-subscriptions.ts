// Reading subscriptions where either kind will do.
import type Stripe from 'stripe';
import type { StripeClient } from '../stripe/client';
import { path } from '../stripe/http';
import { StripeError } from '../stripe/stripe-error';
import { inParallel } from './in-parallel';
import {
	isPlanSubscriptionId,
	listPlanSubscriptions,
	readPlanSubscription,
} from './plan-subscriptions';
import {
	isBilling,
	listSubscriptions,
	meteredItems,
	nameOf,
	readPriceSubscription,
	type Subscription,
} from './subscriptions';

export const readSubscription = (stripe: StripeClient, id: string): Promise<Subscription> =>
	isPlanSubscriptionId(id) ? readPlanSubscription(stripe, id) : readPriceSubscription(stripe, id);

export const readCustomerName = async (stripe: StripeClient, id: string): Promise<string> =>
	nameOf(await stripe.get<Stripe.Customer>(path`/v1/customers/${id}`));

const billsUsage = (subscription: Subscription): boolean =>
	isBilling(subscription) && (!!subscription.pricingPlan || meteredItems(subscription).length > 0);

/** Most accounts lack the preview, and Stripe does not document how it refuses them. */
function noneWithoutPreview(error: unknown): Subscription[] {
	if (error instanceof StripeError && [400, 403, 404].includes(error.status)) return [];
	throw error;
}

/** Those on a pricing plan that bill usage now, with their customers' names. */
export async function activePlanSubscriptions(stripe: StripeClient, customer?: string) {
	const all = await listPlanSubscriptions(stripe, customer).catch(noneWithoutPreview);
	return inParallel(all.filter(billsUsage), async (subscription) => ({
		...subscription,
		customerName: await readCustomerName(stripe, subscription.customer),
	}));
}

/** All that bill usage now, with their customers' names. */
export async function activeSubscriptions(stripe: StripeClient, customer?: string) {
	const onPrices = await listSubscriptions(stripe, { customer, expand: ['data.customer'] });
	return [...onPrices.filter(billsUsage), ...(await activePlanSubscriptions(stripe, customer))];
}
