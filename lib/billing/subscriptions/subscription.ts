import type Stripe from 'stripe';
import { BillingError } from '../../errors';
import { itemsOf } from '../rate-card/subscribers';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { SECOND_MS } from '../../time';
import { type Collection, collectionOf, lacksCard } from './collection';
import { type Cycle, periodStartBefore } from './period';
import { idOf } from '../stripe-values';
import { withTestClocks } from '../test-clocks';

export const SUBSCRIPTIONS = '/v1/subscriptions';

/** A subscription to prices, or to a pricing plan of Stripe's preview. */
export interface Subscription {
	id: string;
	customer: string;
	/** Empty unless the customer was read too. */
	customerName: string;
	status: string;
	billingMode: string;
	/** Upper case. */
	currency: string;
	createdMs: number;
	/** Before `createdMs` where it was backdated. */
	startedMs: number;
	periodStartMs: number;
	periodEndMs: number;
	/** Of its metered items. */
	cycle: Cycle;
	/** It is set to end with the current period, or sooner. */
	endsWithPeriod: boolean;
	/** When it is set to end. */
	cancelAtMs?: number;
	endedMs?: number;
	trialEndMs?: number;
	/** The frozen time of its test clock, where `test_clock` was expanded. */
	testClockMs?: number;
	isCollectionPaused: boolean;
	collection: Collection;
	/** Whether Stripe has nothing to charge its invoices to. Known where the customer was read too. */
	lacksCard?: boolean;
	metadata: Record<string, string>;
	/** None on a pricing plan. */
	items: Stripe.SubscriptionItem[];
	/** `movedMs` is when this package last moved it to another version. */
	pricingPlan?: { id: string; version: string; cadence: string; movedMs?: number };
}

const BILLING_STATUSES = ['active', 'trialing', 'past_due', 'unpaid'];

export const isBilling = ({ status }: Subscription) => BILLING_STATUSES.includes(status);

export const hasEnded = ({ status }: Subscription) =>
	status === 'canceled' || status === 'incomplete_expired';

export function checkBilling(subscription: Subscription): void {
	if (isBilling(subscription)) return;
	throw new BillingError(
		`The subscription ${subscription.id} is ${subscription.status}`,
		'Pick one that is active.',
	);
}

export function nameOf(customer: Stripe.Subscription['customer']): string {
	if (typeof customer === 'string' || customer.deleted) return '';
	return customer.name || customer.email || '';
}

/**
 * An item that a move added may date its period from the move. The customer's period began earlier,
 * and limits and alerts must go on counting from there.
 */
function periodStartOf(item: Stripe.SubscriptionItem, raw: Stripe.Subscription): number {
	const { recurring } = item.price;
	const statedMs = item.current_period_start * SECOND_MS;
	if (!recurring || item.created < item.current_period_start) return statedMs;
	const wholeMs = periodStartBefore(item.current_period_end * SECOND_MS, {
		unit: recurring.interval,
		count: recurring.interval_count,
		dayOfMonth: new Date(raw.billing_cycle_anchor * SECOND_MS).getUTCDate(),
	});
	return Math.min(statedMs, Math.max(wholeMs, raw.start_date * SECOND_MS));
}

const msOf = (seconds?: number | null) => (seconds ? seconds * SECOND_MS : undefined);

/** `items` are all of its items, of which Stripe embeds only the first. */
export function subscriptionFrom(
	raw: Stripe.Subscription,
	items: Stripe.SubscriptionItem[],
): Subscription {
	// Each item has its own period. A yearly fee can stand beside monthly usage.
	const metered = items.filter(({ price }) => price.recurring?.meter);
	const periods = metered.length > 0 ? metered : items;
	const periodEnd = Math.min(...periods.map((item) => item.current_period_end));
	const recurring = periods.find((item) => item.current_period_end === periodEnd)?.price.recurring;
	// The customer portal sets `cancel_at` alone.
	const cancelAt = raw.cancel_at ?? (raw.cancel_at_period_end ? periodEnd : undefined);
	const collection = collectionOf(raw);
	return {
		id: raw.id,
		customer: idOf(raw.customer),
		customerName: nameOf(raw.customer),
		status: raw.status,
		billingMode: raw.billing_mode?.type ?? 'classic',
		currency: raw.currency.toUpperCase(),
		createdMs: raw.created * SECOND_MS,
		startedMs: raw.start_date * SECOND_MS,
		periodStartMs: Math.min(...periods.map((item) => periodStartOf(item, raw))),
		periodEndMs: periodEnd * SECOND_MS,
		cycle: {
			unit: (recurring?.interval ?? 'month') as Cycle['unit'],
			count: recurring?.interval_count ?? 1,
			anchorMs: raw.billing_cycle_anchor * SECOND_MS,
		},
		endsWithPeriod: cancelAt !== undefined && cancelAt <= periodEnd,
		cancelAtMs: msOf(cancelAt),
		endedMs: msOf(raw.ended_at),
		trialEndMs: msOf(raw.trial_end),
		testClockMs: typeof raw.test_clock === 'object' ? msOf(raw.test_clock?.frozen_time) : undefined,
		isCollectionPaused: Boolean(raw.pause_collection),
		collection,
		lacksCard: typeof raw.customer === 'string' ? undefined : lacksCard(collection, raw.customer),
		metadata: raw.metadata,
		items,
	};
}

export const toSubscription = async (stripe: StripeClient, raw: Stripe.Subscription) =>
	subscriptionFrom(raw, await itemsOf(stripe, raw));

/** Without a `status`, Stripe leaves out the cancelled ones. */
export async function listSubscriptions(
	stripe: StripeClient,
	query: Stripe.SubscriptionListParams = {},
): Promise<Subscription[]> {
	const subscriptions: Subscription[] = [];
	for (const raw of await stripe.list<Stripe.Subscription>(SUBSCRIPTIONS, query)) {
		subscriptions.push(await toSubscription(stripe, raw));
	}
	return subscriptions;
}

/** The whole account's, those on test clocks included. */
export const listAllSubscriptions = (
	stripe: StripeClient,
	query: Stripe.SubscriptionListParams = {},
) => withTestClocks(stripe, (onClock) => listSubscriptions(stripe, { ...query, ...onClock }));

export const readPriceSubscription = async (stripe: StripeClient, id: string) =>
	toSubscription(stripe, await stripe.get(path`/v1/subscriptions/${id}`));
