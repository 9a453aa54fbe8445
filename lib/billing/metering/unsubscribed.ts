// Stripe takes an event for anyone, and invoices only those that a subscription covers.
import { groupBy } from '../../collections';
import { BillingError, explain } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import type { OutgoingEvent } from '../../stripe/meter-event';
import { listMeters } from '../meters';
import { ifMissing } from '../stripe-values';
import { planSubscriptionsIfAny } from '../subscriptions/find';
import { meteredItems } from '../subscriptions/items';
import {
	isBilling,
	listAllSubscriptions,
	listSubscriptions,
	type Subscription,
} from '../subscriptions/subscription';
import type { Planned } from './event-plan';

async function subscriptionsOf(stripe: StripeClient, customers: Set<string>) {
	const customer = customers.size === 1 ? [...customers][0] : undefined;
	const list = customer ? listSubscriptions : listAllSubscriptions;
	const onPrices = (await list(stripe, { customer }).catch(ifMissing)) ?? [];
	const known = new Set(onPrices.map((one) => one.customer));
	const isAnyLeft = [...customers].some((id) => !known.has(id));
	const onPlans = isAnyLeft ? await planSubscriptionsIfAny(stripe, customer) : [];
	return groupBy([...onPrices, ...onPlans].filter(isBilling), (one) => one.customer);
}

/** The times from which a subscription's open period counts a meter. A plan is taken to price any. */
const countsFrom = (subscription: Subscription, meter: string): number[] =>
	subscription.pricingPlan
		? [subscription.periodStartMs]
		: meteredItems(subscription)
				.filter((item) => item.meter === meter)
				.map(({ addedMs }) => Math.max(addedMs, subscription.periodStartMs));

function faultOf(event: OutgoingEvent, fromMs: number[]): string | undefined {
	const { stripe_customer_id: customer, event_name: name, timestamp } = event;
	if (fromMs.length === 0) {
		return `${customer} has no subscription to ${name}, so Stripe will not invoice this usage. Subscribe the customer, and add an invoice item for what was missed.`;
	}
	if (fromMs.length > 1) {
		return `${customer} has several subscriptions to ${name}, and each invoices this usage. Cancel all but one.`;
	}
	if (!timestamp || Date.parse(timestamp) >= Math.min(...fromMs)) return undefined;
	return `Usage of ${customer} is from before the open period of their subscription to ${name}, so it may be on no invoice. Token Billing Ledger bills such usage.`;
}

async function faultsOf(stripe: StripeClient, events: OutgoingEvent[]) {
	const meters = (await listMeters(stripe)).filter(({ status }) => status === 'active');
	const meterIds = new Map(meters.map(({ event_name, id }) => [event_name, id]));
	const held = await subscriptionsOf(stripe, new Set(events.map((one) => one.stripe_customer_id)));
	const entries = events.map((event) => {
		const meter = meterIds.get(event.event_name);
		const own = held.get(event.stripe_customer_id) ?? [];
		return [
			event,
			meter &&
				faultOf(
					event,
					own.flatMap((one) => countsFrom(one, meter)),
				),
		] as const;
	});
	return new Map<unknown, string | undefined>(entries);
}

/** Marks the events that will not be invoiced exactly once. They are posted all the same. */
export async function markUnsubscribed(stripe: StripeClient, all: Planned[]) {
	const events = all.flatMap(({ outcome }) => ('status' in outcome ? [] : outcome));
	try {
		const faults = await faultsOf(stripe, events);
		const planned = all.map((one) => {
			const fault = faults.get(one.outcome);
			return fault ? { ...one, fields: { invoice_warning: fault, ...one.fields } } : one;
		});
		return { planned, warnings: [...faults.values()].flatMap((fault) => fault ?? []) };
	} catch (error) {
		if (!(error instanceof BillingError)) throw error;
		return { planned: all, warnings: [`Subscriptions were not checked. ${explain(error)}`] };
	}
}
