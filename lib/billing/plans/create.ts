// A new subscription, to prices or to a pricing plan.
import type Stripe from 'stripe';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { listPlanSubscriptions } from '../subscriptions/on-pricing-plan';
import {
	hasEnded,
	type Subscription,
	SUBSCRIPTIONS,
	toSubscription,
} from '../subscriptions/subscription';
import { keyOf } from '../write-once';
import { type ExportedPlan, type ExportedPrice, isOnTable, type PriceTable } from './exported';
import { includedFor } from './included';
import { commitIntent, planAction } from './intents';
import { metadataOf, type Order } from './order';
import { feePrice, usagePrice } from './plan-prices';

async function usagePrices(
	stripe: StripeClient,
	{ included }: Order,
	table: PriceTable & { prices: ExportedPrice[] },
): Promise<string[]> {
	if (table.card.ratedByLedger) {
		// The ledger adds the others when they are needed. A flat price can be replaced at any time.
		const flat = table.prices.filter(({ price }) => price?.tiers.length === 1);
		return [...flat, ...table.prices].slice(0, 1).map(({ id }) => id);
	}
	const prices: string[] = [];
	for (const exported of table.prices) {
		const tokens = exported.price ? includedFor(included, exported.price) : 0;
		prices.push(await usagePrice(stripe, table, exported, tokens));
	}
	return prices;
}

export async function createOnPrices(
	stripe: StripeClient,
	order: Order,
	table: PriceTable & { prices: ExportedPrice[] },
	idempotencyKey: string,
): Promise<Subscription> {
	const prices = order.fee.isZero() ? [] : [await feePrice(stripe, table.card, order.fee)];
	prices.push(...(await usagePrices(stripe, order, table)));
	const params: Stripe.SubscriptionCreateParams = {
		customer: order.customer,
		items: prices.map((price) => ({ price })),
		// Only this mode bills the usage so far when an item is replaced.
		billing_mode: { type: 'flexible' },
		// An incomplete subscription would bill no usage, and stand in the way of another for a day.
		payment_behavior: 'error_if_incomplete',
		metadata: metadataOf(order, table),
		...(order.automaticTax && { automatic_tax: { enabled: true } }),
		...(order.daysUntilDue !== undefined && {
			collection_method: 'send_invoice',
			days_until_due: order.daysUntilDue,
		}),
	};
	return toSubscription(stripe, await stripe.post(SUBSCRIPTIONS, params, { idempotencyKey }));
}

export async function createOnPlan(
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
