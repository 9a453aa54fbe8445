import type Stripe from 'stripe';
import { BillingError } from '../../errors';
import { formatAmount } from '../../pricing/currency';
import { itemsOf } from '../rate-card/subscribers';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { SECOND_MS, toIso } from '../../time';
import { flatFee, meteredItems } from './items';
import { periodStartBefore } from './period';
import { idOf } from '../stripe-values';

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
	endsWithPeriod: boolean;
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

export async function toSubscription(
	stripe: StripeClient,
	raw: Stripe.Subscription,
): Promise<Subscription> {
	const items = await itemsOf(stripe, raw);
	// Each item has its own period. A yearly fee can stand beside monthly usage.
	const metered = items.filter(({ price }) => price.recurring?.meter);
	const periods = metered.length > 0 ? metered : items;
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
		periodEndMs: Math.min(...periods.map((item) => item.current_period_end)) * SECOND_MS,
		endsWithPeriod: raw.cancel_at_period_end,
		metadata: raw.metadata,
		items,
	};
}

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

export const readPriceSubscription = async (stripe: StripeClient, id: string) =>
	toSubscription(stripe, await stripe.get(path`/v1/subscriptions/${id}`));

/** A subscription as the node gives it out. */
export function describeSubscription(subscription: Subscription) {
	const included = meteredItems(subscription)
		.filter(({ includedTokens }) => includedTokens > 0)
		.map(({ price: { metadata }, includedTokens }) => ({
			model: metadata.model ?? '',
			token_type: metadata.token_type ?? '',
			tokens: includedTokens,
		}));
	return {
		subscription_id: subscription.id,
		stripe_customer_id: subscription.customer,
		customer_name: subscription.customerName,
		status: subscription.status,
		kind: subscription.pricingPlan ? 'pricing_plan' : 'subscription',
		billing_mode: subscription.billingMode,
		period_start: toIso(subscription.periodStartMs),
		period_end: toIso(subscription.periodEndMs),
		currency: subscription.currency,
		flat_fee: formatAmount(flatFee(subscription), subscription.currency),
		included_tokens: included.reduce((total, { tokens }) => total + tokens, 0),
		included,
	};
}

export type SubscriptionRow = ReturnType<typeof describeSubscription>;
