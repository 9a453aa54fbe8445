import type Stripe from 'stripe';
import type { Decimal } from '../../decimal';
import { BillingError } from '../../errors';
import { isManaged, metadataFor } from '../../rate-card/ownership';
import type { StripeClient } from '../../stripe/client';
import { listPlanSubscriptions } from '../plan-subscriptions';
import {
	hasEnded,
	listSubscriptions,
	meteredItems,
	type Subscription,
	SUBSCRIPTIONS,
	toSubscription,
} from '../subscriptions';
import { keyOf, writeOnce } from '../write-once';
import type { Exported, ExportedPlan, ExportedPrice, PriceTable } from './exported';
import { includedFor, type IncludedRule, withIncluded } from './included';
import { commitIntent, planAction } from './intents';
import { feePrice, usagePrice } from './plan-prices';

export interface Order {
	customer: string;
	/** In major units, each month. */
	fee: Decimal;
	included: IncludedRule[];
	/** Set where invoices are sent, in place of charging a saved payment method. */
	daysUntilDue?: number;
}

/** Whether a subscription bills for the usage that this table prices. */
export function isOnTable(subscription: Subscription, exported: Exported): boolean {
	if ('plan' in exported) return subscription.pricingPlan?.id === exported.plan.id;
	return meteredItems(subscription).some(
		({ meter, price }) =>
			exported.prices.some((wanted) => wanted.meter === meter) ||
			(isManaged(price) && price.metadata.rate_card === exported.card.meter.eventName),
	);
}

/** Refuses, before anything is written, terms that the layout or a price cannot express. */
function checkOrder({ fee, included, daysUntilDue }: Order, { book, card }: PriceTable): void {
	const refuse = (what: string, fix: string) => {
		throw new BillingError(`${what} cannot be set up in this layout`, fix);
	};
	if (card.meter.layout !== 'meterPerPrice' && included.some(({ tokens }) => tokens > 0)) {
		refuse('Included tokens', 'Use the Meter per Price layout, or grant monthly credits.');
	}
	if (card.meter.layout === 'sharedMeter' && (!fee.isZero() || daysUntilDue !== undefined)) {
		refuse('A flat fee or a due date', 'Use the Meter per Price or Spend Meter layout.');
	}
	for (const price of book.prices) withIncluded(price, includedFor(included, price));
}

const termsOf = ({ fee, included }: Order): string =>
	keyOf([fee, included.filter(({ tokens }) => tokens > 0)]).slice(0, 16);

const metadataOf = (order: Order, { card }: PriceTable) => ({
	...metadataFor(card),
	terms: termsOf(order),
});

async function createOnPrices(
	stripe: StripeClient,
	order: Order,
	table: PriceTable & { prices: ExportedPrice[] },
	idempotencyKey: string,
): Promise<Subscription> {
	const prices = order.fee.isZero() ? [] : [await feePrice(stripe, table.card, order.fee)];
	for (const exported of table.prices) {
		const tokens = exported.price ? includedFor(order.included, exported.price) : 0;
		prices.push(await usagePrice(stripe, table, exported, tokens));
	}
	const params: Stripe.SubscriptionCreateParams = {
		customer: order.customer,
		items: prices.map((price) => ({ price })),
		// Only this mode bills the usage so far when an item is replaced.
		billing_mode: { type: 'flexible' },
		metadata: metadataOf(order, table),
		...(order.daysUntilDue !== undefined && {
			collection_method: 'send_invoice',
			days_until_due: order.daysUntilDue,
		}),
	};
	return toSubscription(stripe, await stripe.post(SUBSCRIPTIONS, params, { idempotencyKey }));
}

async function createOnPlan(
	stripe: StripeClient,
	order: Order,
	table: PriceTable & { plan: ExportedPlan },
	key: string,
): Promise<Subscription> {
	const today = new Date(stripe.connection.clock.now()).getUTCDate();
	const intent = {
		currency: table.card.currency,
		cadence_data: {
			billing_cycle: { type: 'month', interval_count: 1, month: { day_of_month: today } },
			payer: { billing_profile_data: { customer: order.customer } },
		},
		actions: [
			planAction('subscribe', {
				pricing_plan: table.plan.id,
				pricing_plan_version: table.plan.version,
				metadata: metadataOf(order, table),
			}),
		],
	};
	await commitIntent(stripe, intent, keyOf([key, intent]));
	const made = (await listPlanSubscriptions(stripe, order.customer)).find(
		(one) => !hasEnded(one) && isOnTable(one, table),
	);
	if (made) return made;
	throw new BillingError(
		'Stripe took the order and lists no subscription yet',
		'Run again in a minute.',
	);
}

/** A second subscription on the same meters would bill each token twice, so none is ever made. */
export async function subscribe(stripe: StripeClient, order: Order, exported: Exported) {
	checkOrder(order, exported);
	const { customer } = order;
	const history = () =>
		'plan' in exported
			? listPlanSubscriptions(stripe, customer)
			: listSubscriptions(stripe, { customer, status: 'all' });
	const ended = (await history()).filter(hasEnded).map(({ id }) => id);
	const { object: subscription, created } = await writeOnce(stripe, {
		// Without the terms, so that of two runs at once with different terms Stripe takes one.
		identity: ['subscription', customer, exported.card.meter.eventName, ended],
		find: async () => (await history()).find((one) => !hasEnded(one) && isOnTable(one, exported)),
		create: (key) =>
			'plan' in exported
				? createOnPlan(stripe, order, exported, key)
				: createOnPrices(stripe, order, exported, key),
	});
	if (subscription.metadata.terms === termsOf(order)) return { subscription, created };
	throw new BillingError(
		`${customer} already pays for this usage on other terms, in the subscription ${subscription.id}`,
		'To change the plan, cancel that subscription in Stripe with its usage invoiced, then run again.',
	);
}
