import type Stripe from 'stripe';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { StripeError } from '../../stripe/stripe-error';
import { someOf } from '../../wording';
import { listPlanSubscriptions } from '../subscriptions/on-pricing-plan';
import {
	hasEnded,
	listSubscriptions,
	isBilling,
	type Subscription,
	SUBSCRIPTIONS,
	toSubscription,
} from '../subscriptions/subscription';
import { keyOf, writeOnce } from '../write-once';
import {
	type Exported,
	type ExportedPlan,
	type ExportedPrice,
	isOnTable,
	type PriceTable,
} from './exported';
import { includedFor } from './included';
import { commitIntent, planAction } from './intents';
import { keysOf, stepsFor } from './move-items';
import { checkOrder, checkSameTerms, metadataOf, type Order } from './order';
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

async function createOnPrices(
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

const NO_PAYMENT_METHOD = /no attached payment source/i;

/** A fee is charged at once. Stripe answers 402 where that fails, and 400 where it has nothing to charge. */
const explainUnpaid = (customer: string) => (error: unknown) => {
	if (!(error instanceof StripeError)) throw error;
	if (error.status !== 402 && !NO_PAYMENT_METHOD.test(error.stripeMessage)) throw error;
	throw new BillingError(
		`${customer} was not subscribed, because the first fee could not be charged. Stripe says: ${error.stripeMessage}`,
		'Give the customer a working default payment method in Stripe, or set the option Days Until Due to email the invoices.',
	);
};

/** Subscribing again changes nothing, which must not pass for being on the table's prices. */
function warningsFor(subscription: Subscription, exported: Exported): string[] {
	const { id, status, pricingPlan } = subscription;
	if (!isBilling(subscription))
		return [`${id} is ${status}, so it bills no usage. Check it in Stripe.`];
	if (exported.card.ratedByLedger) return [];
	const steps = 'plan' in exported ? [] : stepsFor(subscription, exported.prices);
	const missing = keysOf(steps.filter(({ old }) => !old));
	const fix = 'Run Move to Current Prices.';
	if (missing.length > 0) {
		return [`${id} has no item for ${someOf(missing)}, so that usage is not invoiced. ${fix}`];
	}
	const isOld =
		'plan' in exported ? pricingPlan?.version !== exported.plan.version : steps.length > 0;
	return isOld ? [`${id} bills at earlier prices. ${fix}`] : [];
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
	}).catch(explainUnpaid(customer));
	checkSameTerms(subscription, order, exported);
	return { subscription, created, warnings: warningsFor(subscription, exported) };
}
