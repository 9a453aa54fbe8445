import type Stripe from 'stripe';
import type { StripeClient } from '../../stripe/client';
import { withTestClocks } from '../test-clocks';
import { belongsTo, isOutdated } from './ownership';
import { PLAN_SUBSCRIPTIONS, type PlanSubscription, PREVIEW } from './preview';
import type { Change, ObjectKind, RateCard } from './types';

/** A subscription that does not bill by the table, and will not until it is moved. */
export interface OutdatedSubscription {
	subscription: string;
	stripe_customer_id?: string;
	/** IDs of replaced prices that it still bills at. */
	old_prices?: string[];
	/** Lookup keys of prices that it has no item for. Such usage is not invoiced. */
	missing_prices?: string[];
	/** In the shared layout, the version of the pricing plan that it is on. */
	old_plan_version?: string;
}

const idsByKey = (changes: Change[], kind: ObjectKind) =>
	new Map(changes.filter(({ object }) => object === kind).map(({ key, id }) => [key, id]));

/** Stripe embeds only a subscription's first items. */
export const itemsOf = async (client: StripeClient, { id, items }: Stripe.Subscription) =>
	items.has_more
		? await client.list<Stripe.SubscriptionItem>('/v1/subscription_items', { subscription: id })
		: items.data;

/** Looks at every subscription, so that one left behind by an earlier run is still found. */
async function outdatedOnPrices(client: StripeClient, card: RateCard, changes: Change[]) {
	const [meterIds, priceIds] = [idsByKey(changes, 'meter'), idsByKey(changes, 'price')];
	const outdated: OutdatedSubscription[] = [];
	const subscriptions = await withTestClocks(client, (onClock) =>
		client.list<Stripe.Subscription>('/v1/subscriptions', onClock),
	);
	for (const subscription of subscriptions) {
		const held = (await itemsOf(client, subscription))
			.map(({ price }) => price)
			.filter((price) => price.recurring?.meter);
		if (!held.some((price) => belongsTo(card, price))) continue;
		const old: string[] = [];
		const missing: string[] = [];
		for (const { eventName, lookupKey } of card.prices) {
			const price = held.find(({ recurring }) => recurring?.meter === meterIds.get(eventName));
			if (!price) missing.push(lookupKey);
			else if (isOutdated(price, priceIds.get(lookupKey))) old.push(price.id);
		}
		if (old.length + missing.length === 0) continue;
		outdated.push({
			subscription: subscription.id,
			stripe_customer_id: subscription.customer as string,
			old_prices: old,
			missing_prices: missing,
		});
	}
	return outdated;
}

/** After a change of currency, those on the earlier currency's plan count too. */
async function outdatedOnPlan(client: StripeClient, card: RateCard, changes: Change[]) {
	const [planId] = idsByKey(changes, 'pricing_plan').values();
	const [versionId] = idsByKey(changes, 'pricing_plan_version').values();
	const subscriptions = await client.list<PlanSubscription>(PLAN_SUBSCRIPTIONS, {}, PREVIEW);
	return subscriptions
		.filter((one) => one.pricing_plan === planId || belongsTo(card, one))
		.filter(({ servicing_status }) => servicing_status !== 'canceled')
		.filter(({ pricing_plan_version }) => pricing_plan_version !== versionId)
		.map(({ id, pricing_plan_version }) => ({
			subscription: id,
			old_plan_version: pricing_plan_version,
		}));
}

/** The subscriptions that are out of date once the changes, planned or applied, are made. */
export const outdatedSubscriptions = (
	client: StripeClient,
	card: RateCard,
	changes: Change[],
): Promise<OutdatedSubscription[]> =>
	card.meter.layout === 'sharedMeter'
		? outdatedOnPlan(client, card, changes)
		: outdatedOnPrices(client, card, changes);
