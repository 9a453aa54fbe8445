// Subscriptions to a pricing plan. They are part of Stripe's private preview, so the types here are
// the fields that we read, as stripe-node v22.6.0-alpha.2 declares them.
import { PLAN_SUBSCRIPTIONS, type PlanSubscription, PREVIEW } from '../rate-card/preview';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { toIso } from '../../time';
import { inParallel } from '../../in-parallel';
import { anchorFrom, periodStartBefore } from './period';
import type { Subscription } from './subscription';

/** A plan's subscription has no items that would date a move, so its metadata does. */
const MOVED_AT = 'moved_at';

interface Cadence {
	payer: { customer?: string };
	next_billing_date?: string;
	billing_cycle: {
		type: 'day' | 'week' | 'month' | 'year';
		interval_count: number;
		month?: { day_of_month: number };
	};
}

async function toSubscription(stripe: StripeClient, raw: PlanSubscription): Promise<Subscription> {
	const read = <T>(route: string) => stripe.get<T>(route, {}, PREVIEW);
	const cadence = await read<Cadence>(path`/v2/billing/cadences/${raw.billing_cadence}`);
	const plan = await read<{ currency: string }>(
		path`/v2/billing/pricing_plans/${raw.pricing_plan}`,
	);
	const startedMs = Date.parse(raw.created);
	const periodEndMs = Date.parse(cadence.next_billing_date ?? raw.created);
	const { type, interval_count, month } = cadence.billing_cycle;
	const cycle = { unit: type, count: interval_count, dayOfMonth: month?.day_of_month };
	return {
		id: raw.id,
		customer: cadence.payer.customer ?? '',
		customerName: '',
		status: raw.servicing_status,
		billingMode: '',
		currency: plan.currency.toUpperCase(),
		createdMs: startedMs,
		startedMs,
		periodStartMs: Math.max(startedMs, periodStartBefore(periodEndMs, cycle)),
		periodEndMs,
		cycle: { unit: type, count: interval_count, anchorMs: anchorFrom(periodEndMs, cycle) },
		endsWithPeriod: false,
		endedMs: Date.parse(raw.servicing_status_transitions?.canceled_at ?? '') || undefined,
		isCollectionPaused: raw.collection_status === 'paused',
		collection: { method: 'charge_automatically', automaticTax: false },
		metadata: raw.metadata ?? {},
		items: [],
		pricingPlan: {
			id: raw.pricing_plan,
			version: raw.pricing_plan_version,
			cadence: raw.billing_cadence,
			movedMs: Date.parse(raw.metadata?.[MOVED_AT] ?? '') || undefined,
		},
	};
}

export const isPlanSubscriptionId = (id: string): boolean => id.startsWith('bpps_');

export const readPlanSubscription = async (stripe: StripeClient, id: string) =>
	toSubscription(stripe, await stripe.get(PLAN_SUBSCRIPTIONS + path`/${id}`, {}, PREVIEW));

export async function recordMove(stripe: StripeClient, id: string): Promise<void> {
	const metadata = { [MOVED_AT]: toIso(stripe.connection.clock.now()) };
	await stripe.post(PLAN_SUBSCRIPTIONS + path`/${id}`, { metadata }, PREVIEW);
}

/** Cancelled ones too. */
export async function listPlanSubscriptions(stripe: StripeClient, customer?: string) {
	const found = await stripe.list<PlanSubscription>(
		PLAN_SUBSCRIPTIONS,
		{ payer: customer ? { type: 'customer', customer } : undefined },
		PREVIEW,
	);
	return inParallel(found, (raw) => toSubscription(stripe, raw));
}
