import type Stripe from 'stripe';
import { type Decimal, sum } from '../decimal';
import { BillingError } from '../errors';
import { formatAmount, fromMinorUnits } from '../pricing/currency';
import type { StripeClient } from '../stripe/client';
import { path } from '../stripe/http';
import { SECOND_MS, toIso } from '../time';
import { idOf } from './stripe-values';

export const SUBSCRIPTIONS = '/v1/subscriptions';

/** The metadata key that says how many tokens a price gives free each period. */
export const INCLUDED_TOKENS = 'included_tokens';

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
	pricingPlan?: { id: string; version: string; cadence: string };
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

export async function toSubscription(
	stripe: StripeClient,
	raw: Stripe.Subscription,
): Promise<Subscription> {
	const items = raw.items.has_more
		? await stripe.list<Stripe.SubscriptionItem>('/v1/subscription_items', { subscription: raw.id })
		: raw.items.data;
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
		periodStartMs: Math.min(...periods.map((item) => item.current_period_start)) * SECOND_MS,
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

export interface MeteredItem {
	id: string;
	meter: string;
	price: Stripe.Price;
	includedTokens: number;
	/** An item bills only usage from the time that it was added. */
	addedMs: number;
}

/** The first items can be stamped a moment after their subscription. */
const FIRST_ITEMS_MS = 2 * SECOND_MS;

export const meteredItems = ({ items, createdMs, startedMs }: Subscription): MeteredItem[] =>
	items.flatMap(({ id, price, created }) => {
		const meter = price.recurring?.meter;
		if (!meter) return [];
		const includedTokens = Number(price.metadata[INCLUDED_TOKENS] ?? 0);
		const isFirst = created * SECOND_MS <= createdMs + FIRST_ITEMS_MS;
		return [
			{ id, meter, price, includedTokens, addedMs: isFirst ? startedMs : created * SECOND_MS },
		];
	});

export const feeItems = ({ items }: Subscription) =>
	items.filter(({ price }) => price.recurring?.usage_type === 'licensed');

/** In major units. */
export const flatFee = (subscription: Subscription): Decimal =>
	sum(
		feeItems(subscription).map(({ price, quantity = 1 }) =>
			fromMinorUnits(String(price.unit_amount_decimal ?? 0), price.currency).times(quantity),
		),
	);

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
