// Reading subscriptions where either kind will do.
import type Stripe from 'stripe';
import { StripeError } from '../../stripe/stripe-error';
import { lacksPreview } from '../rate-card/preview';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { inParallel } from '../../in-parallel';
import { ifMissing } from '../stripe-values';
import {
	isPlanSubscriptionId,
	listPlanSubscriptions,
	readPlanSubscription,
} from './on-pricing-plan';
import { meteredItems } from './items';
import {
	isBilling,
	listAllSubscriptions,
	listSubscriptions,
	nameOf,
	readPriceSubscription,
	type Subscription,
} from './subscription';

export const readSubscription = (stripe: StripeClient, id: string): Promise<Subscription> =>
	isPlanSubscriptionId(id) ? readPlanSubscription(stripe, id) : readPriceSubscription(stripe, id);

export const readCustomer = (stripe: StripeClient, id: string) =>
	stripe.get<Stripe.Customer>(path`/v1/customers/${id}`);

/** They were deleted, or belong to another account or mode. */
export async function isGone(stripe: StripeClient, id: string): Promise<boolean> {
	const customer = await readCustomer(stripe, id).catch(ifMissing);
	return !customer || Boolean(customer.deleted);
}

/** Whether a call for a customer was refused because they are gone. A doubt counts as no. */
export const failedAsGone = async (stripe: StripeClient, id: string, error: unknown) =>
	error instanceof StripeError &&
	[400, 404].includes(error.status) &&
	(await isGone(stripe, id).catch(() => false));

export const readCustomerName = async (stripe: StripeClient, id: string): Promise<string> =>
	nameOf(await readCustomer(stripe, id));

const billsUsage = (subscription: Subscription): boolean =>
	isBilling(subscription) && (!!subscription.pricingPlan || meteredItems(subscription).length > 0);

function noneWithoutPreview(error: unknown): Subscription[] {
	if (lacksPreview(error)) return [];
	throw error;
}

/** None where the key cannot reach Stripe's preview. */
export const planSubscriptionsIfAny = (stripe: StripeClient, customer?: string) =>
	listPlanSubscriptions(stripe, customer).catch(noneWithoutPreview);

/** Those on a pricing plan that bill usage now, with their customers' names. */
export async function activePlanSubscriptions(stripe: StripeClient, customer?: string) {
	const all = await planSubscriptionsIfAny(stripe, customer);
	return inParallel(all.filter(billsUsage), async (subscription) => ({
		...subscription,
		customerName: await readCustomerName(stripe, subscription.customer),
	}));
}

/** All that bill usage now, with their customers' names. */
export async function activeSubscriptions(stripe: StripeClient, customer?: string) {
	const list = customer ? listSubscriptions : listAllSubscriptions;
	const onPrices = await list(stripe, { customer, expand: ['data.customer'] });
	return [...onPrices.filter(billsUsage), ...(await activePlanSubscriptions(stripe, customer))];
}
