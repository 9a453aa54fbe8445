import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { StripeError } from '../../stripe/stripe-error';
import { planKeyFor } from './ownership';
import type { RateCard } from './types';

// Pricing Plans are a private preview, so Stripe's stable library has no types for them. These are
// the fields that we read, as stripe-node v22.6.0-alpha.2 declares them.

export const PREVIEW_VERSION = '2026-08-12.preview';
export const PREVIEW = { apiVersion: PREVIEW_VERSION };

export const METERED_ITEMS = '/v2/billing/metered_items';
export const RATE_CARDS = '/v2/billing/rate_cards';
export const PRICING_PLANS = '/v2/billing/pricing_plans';
export const PLAN_SUBSCRIPTIONS = '/v2/billing/pricing_plan_subscriptions';

interface Keyed {
	id: string;
	lookup_key?: string;
	metadata?: Record<string, string>;
}

export interface MeteredItem extends Keyed {
	meter: string;
	meter_segment_conditions: Array<{ dimension: string; value: string }>;
}

export interface Rate {
	id: string;
	metered_item: { id: string };
	unit_amount?: string | null;
	tiering_mode?: string | null;
	tiers?: Array<{ unit_amount?: string; flat_amount?: string; up_to_decimal?: string }> | null;
	transform_quantity?: object | null;
}

export interface Component {
	id: string;
	type: string;
	rate_card?: { id: string; version?: string | null } | null;
	metadata?: Record<string, string>;
}

export interface PlanSubscription {
	id: string;
	created: string;
	billing_cadence: string;
	pricing_plan: string;
	pricing_plan_version: string;
	servicing_status: string;
	servicing_status_transitions?: { canceled_at?: string };
	collection_status?: string;
	metadata?: Record<string, string>;
}

/** A rate card or a pricing plan. New subscriptions get its live version. */
export interface Versioned extends Keyed {
	active: boolean;
	live_version?: string | null;
	latestVersion?: string;
}

export interface PricingPlanState {
	/** By lookup key. */
	items: Map<string, MeteredItem>;
	rateCard?: Versioned;
	/** Those of the latest version. */
	rates: Rate[];
	plan?: Versioned;
	components: Component[];
}

/** Stripe does not document how it refuses an account without the preview, so any refusal counts. */
export const lacksPreview = (error: unknown): error is StripeError =>
	error instanceof StripeError && [400, 403, 404].includes(error.status);

async function readItems(client: StripeClient): Promise<MeteredItem[]> {
	try {
		return await client.list<MeteredItem>(METERED_ITEMS, {}, PREVIEW);
	} catch (error) {
		if (!lacksPreview(error)) throw error;
		throw new BillingError(
			`The Shared Meter layout needs Stripe's Pricing Plans preview, which this key cannot reach. ${error.message}`,
			'Set Layout to Meter per Price (meterPerPrice) or Spend Meter (spendMeter), which work on any account. Or ask Stripe for access to the preview.',
		);
	}
}

async function readVersioned(client: StripeClient, collection: string, key: string) {
	const [found] = await client.list<Versioned>(collection, { lookup_keys: [key] }, PREVIEW);
	if (!found) return undefined;
	const versions = await client.get<{ data: Array<{ id: string }> }>(
		collection + path`/${found.id}/versions`,
		{ limit: 1 },
		PREVIEW,
	);
	return { ...found, latestVersion: versions.data[0]?.id };
}

export const readPricingPlan = (client: StripeClient, card: RateCard) =>
	readVersioned(client, PRICING_PLANS, planKeyFor(card));

export async function readPricingPlanState(
	client: StripeClient,
	card: RateCard,
): Promise<PricingPlanState> {
	const items = await readItems(client);
	const rateCard = await readVersioned(client, RATE_CARDS, planKeyFor(card));
	const plan = await readPricingPlan(client, card);
	const rates = rateCard && RATE_CARDS + path`/${rateCard.id}/rates`;
	const components = plan && PRICING_PLANS + path`/${plan.id}/components`;
	return {
		items: new Map(items.map((item) => [item.lookup_key ?? '', item])),
		rateCard,
		rates: rates ? await client.list<Rate>(rates, {}, PREVIEW) : [],
		plan,
		components: components ? await client.list<Component>(components, {}, PREVIEW) : [],
	};
}
