import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { StripeError } from '../../stripe/stripe-error';
import { someOf } from '../../wording';
import { describeNoCard, lacksCard, NO_CARD_FIX } from '../subscriptions/collection';
import { readCustomer } from '../subscriptions/find';
import { listPlanSubscriptions } from '../subscriptions/on-pricing-plan';
import {
	hasEnded,
	isBilling,
	listSubscriptions,
	nameOf,
	type Subscription,
} from '../subscriptions/subscription';
import { writeOnce } from '../write-once';
import { createOnPlan, createOnPrices } from './create';
import { type Exported, isOnTable } from './exported';
import { keysOf, stepsFor } from './move-items';
import { checkOrder, checkSameTerms, type Order } from './order';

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
	const payer = await readCustomer(stripe, customer);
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
	// Usage alone makes no first invoice, so nothing has tested the card. A plan's payer is a profile.
	const hasNoCard = !subscription.pricingPlan && lacksCard(subscription.collection, payer);
	return {
		subscription: { ...subscription, customerName: nameOf(payer), lacksCard: hasNoCard },
		created,
		warnings: [
			...(hasNoCard ? [`${describeNoCard(customer)}. ${NO_CARD_FIX}`] : []),
			...warningsFor(subscription, exported),
		],
	};
}
