import type Stripe from 'stripe';
import { BillingError } from '../../errors';
import { isManaged, isOutdated } from '../rate-card/ownership';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { someOf } from '../../wording';
import { idOf } from '../stripe-values';
import { type MeteredItem, meteredItems } from '../subscriptions/items';
import type { Subscription } from '../subscriptions/subscription';
import type { ExportedPrice, PriceTable } from './exported';
import { usagePrice } from './plan-prices';

interface Step {
	wanted: ExportedPrice;
	/** Absent where the subscription has no item on the meter yet. */
	old?: MeteredItem;
}

export const keysOf = (steps: Step[]) => steps.map(({ wanted }) => wanted.lookupKey);

/** The prices that a subscription must take on, each in place of an old one or as a new item. */
export function stepsFor(subscription: Subscription, prices: ExportedPrice[]): Step[] {
	const held = meteredItems(subscription);
	return prices
		.map((wanted): Step => ({ wanted, old: held.find(({ meter }) => meter === wanted.meter) }))
		.filter(({ wanted, old }) => !old || isOutdated(old.price, wanted.id));
}

export function warningsFor(
	subscription: Subscription,
	prices: ExportedPrice[],
	steps: Step[],
): string[] {
	const items = meteredItems(subscription);
	const tiered = steps.filter(({ old }) => old?.price.billing_scheme === 'tiered');
	const byHand = prices.filter(({ meter }) =>
		items.some((item) => item.meter === meter && !isManaged(item.price)),
	);
	const stranded = items.filter(
		(item) => item.includedTokens > 0 && !prices.some(({ meter }) => meter === item.meter),
	);
	const warn = (names: string[], text: string) =>
		names.length > 0 ? [`${text}: ${someOf(names)}.`] : [];
	return [
		...warn(
			keysOf(tiered),
			'Included tokens and tiers count from zero again for the rest of this period',
		),
		...warn(
			byHand.map(({ lookupKey }) => lookupKey),
			'Left as they are, because their prices were not exported by this package',
		),
		...warn(
			stranded.map(({ price }) => price.id),
			'These prices include tokens, and the table sends no usage to them any more',
		),
	];
}

async function ensureFlexible(
	stripe: StripeClient,
	{ id, billingMode }: Subscription,
	maySwitch: boolean,
) {
	if (billingMode === 'flexible') return;
	if (!maySwitch) {
		throw new BillingError(
			`The subscription ${id} is in classic billing mode, where replacing a price drops the period's usage so far`,
			'Turn on the option Switch Classic to Flexible Billing. Stripe cannot switch a subscription back.',
		);
	}
	await stripe.post(path`/v1/subscriptions/${id}/migrate`, { billing_mode: { type: 'flexible' } });
}

/** Taxes, discounts and notes that were put on the old item in Stripe. */
function settingsOf({ items }: Subscription, old?: MeteredItem) {
	const item = items.find(({ id }) => id === old?.id);
	return {
		tax_rates: item?.tax_rates?.map(idOf),
		discounts: item?.discounts?.map((discount) => ({ discount: idOf(discount) })),
		metadata: item?.metadata,
	};
}

export async function takeSteps(
	stripe: StripeClient,
	subscription: Subscription,
	{
		table,
		steps,
		switchToFlexible,
	}: { table: PriceTable; steps: Step[]; switchToFlexible: boolean },
): Promise<void> {
	const items: Stripe.SubscriptionUpdateParams.Item[] = [];
	for (const { wanted, old } of steps) {
		if (old) items.push({ id: old.id, deleted: true });
		const price = await usagePrice(stripe, table, wanted, old?.includedTokens ?? 0);
		items.push({ price, ...settingsOf(subscription, old) });
	}
	if (steps.some(({ old }) => old)) await ensureFlexible(stripe, subscription, switchToFlexible);
	// One call, so that no meter is ever without an item. With `none`, Stripe would drop the usage so far.
	const params = { items, proration_behavior: 'create_prorations' };
	await stripe.post(path`/v1/subscriptions/${subscription.id}`, params);
}
