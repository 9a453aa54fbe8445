import { randomUUID } from 'crypto';
import type Stripe from 'stripe';
import { BillingError } from '../../errors';
import { BASED_ON, isManaged } from '../../rate-card/ownership';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { readSubscription } from '../find-subscriptions';
import { checkBilling, type MeteredItem, meteredItems, type Subscription } from '../subscriptions';
import { someOf } from '../wording';
import { idOf } from '../stripe-values';
import type { Exported, ExportedPlan, ExportedPrice, PriceTable } from './exported';
import { withIncluded } from './included';
import { commitIntent, planAction } from './intents';
import { usagePrice } from './plan-prices';
import { isOnTable } from './subscribe';

export interface MoveOptions {
	/** Stripe cannot undo the switch, so it is the user's choice. */
	switchToFlexible: boolean;
	/** Whether the ledger has usage of this customer that Stripe has not been sent. */
	hasWaitingUsage: boolean;
}

interface Step {
	wanted: ExportedPrice;
	/** Absent where the subscription has no item on the meter yet. */
	old?: MeteredItem;
}

interface Moved {
	replaced: string[];
	added: string[];
	warnings: string[];
}

/** A price that someone set up by hand is theirs to change. */
const isOutdated = ({ price }: MeteredItem, wanted: ExportedPrice) =>
	isManaged(price) && (price.metadata[BASED_ON] ?? price.id) !== wanted.id;

const keysOf = (steps: Step[]) => steps.map(({ wanted }) => wanted.lookupKey);

/** Stripe closes the old item's bill at the move, and the new item takes only later usage. */
function checkNothingWaits({ customer }: Subscription, { hasWaitingUsage }: MoveOptions): void {
	if (!hasWaitingUsage) return;
	throw new BillingError(
		`${customer} has usage that is not in Stripe yet, and after a move it would not be invoiced`,
		'Run the hourly metering, then move the subscription.',
	);
}

async function ensureFlexible(
	stripe: StripeClient,
	{ id, billingMode }: Subscription,
	options: MoveOptions,
) {
	if (billingMode === 'flexible') return;
	if (!options.switchToFlexible) {
		throw new BillingError(
			`The subscription ${id} is in classic billing mode, where replacing a price drops the period's usage so far`,
			'Turn on the option Switch Classic to Flexible Billing. Stripe cannot switch a subscription back.',
		);
	}
	await stripe.post(path`/v1/subscriptions/${id}/migrate`, { billing_mode: { type: 'flexible' } });
}

function warningsFor(items: MeteredItem[], prices: ExportedPrice[], replacing: Step[]): string[] {
	const tiered = replacing.filter(({ old }) => old?.price.billing_scheme === 'tiered');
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

async function moveItems(
	stripe: StripeClient,
	subscription: Subscription,
	table: PriceTable & { prices: ExportedPrice[] },
	options: MoveOptions,
): Promise<Moved> {
	const held = meteredItems(subscription);
	const steps = table.prices
		.map((wanted): Step => ({ wanted, old: held.find(({ meter }) => meter === wanted.meter) }))
		.filter(({ wanted, old }) => !old || isOutdated(old, wanted));
	const replacing = steps.filter(({ old }) => old);
	for (const { wanted, old } of replacing) {
		if (wanted.price && old) withIncluded(wanted.price, old.includedTokens);
	}
	if (replacing.length > 0) {
		checkNothingWaits(subscription, options);
		await ensureFlexible(stripe, subscription, options);
	}
	const items: Stripe.SubscriptionUpdateParams.Item[] = [];
	for (const { wanted, old } of steps) {
		if (old) items.push({ id: old.id, deleted: true });
		items.push({
			price: await usagePrice(stripe, table, wanted, old?.includedTokens ?? 0),
			...settingsOf(subscription, old),
		});
	}
	// One call, so that no meter is ever without an item. With `none`, Stripe would drop the usage so far.
	const params = { items, proration_behavior: 'create_prorations' };
	if (items.length > 0) await stripe.post(path`/v1/subscriptions/${subscription.id}`, params);
	return {
		replaced: keysOf(replacing),
		added: keysOf(steps.filter(({ old }) => !old)),
		warnings: warningsFor(held, table.prices, replacing),
	};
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

async function movePlan(
	stripe: StripeClient,
	subscription: Subscription,
	plan: ExportedPlan,
	options: MoveOptions,
): Promise<Moved> {
	const { id, currency, pricingPlan: held } = subscription;
	if (!held || held.version === plan.version) return { replaced: [], added: [], warnings: [] };
	checkNothingWaits(subscription, options);
	const details = {
		pricing_plan_subscription: id,
		new_pricing_plan: plan.id,
		new_pricing_plan_version: plan.version,
	};
	const intent = {
		currency: currency.toLowerCase(),
		cadence: held.cadence,
		actions: [planAction('modify', details)],
	};
	await commitIntent(stripe, intent, randomUUID());
	return { replaced: [held.version], added: [], warnings: [] };
}

/** Brings a subscription to the table's prices, and adds those that it lacks. Its fee stays. */
export async function move(
	stripe: StripeClient,
	subscription: Subscription,
	exported: Exported,
	options: MoveOptions,
) {
	checkBilling(subscription);
	if (!isOnTable(subscription, exported) || subscription.currency !== exported.book.currency) {
		throw new BillingError(
			`The subscription ${subscription.id} is not on this table's meters and currency`,
			'Pick a subscription that was made from this price table.',
		);
	}
	const moved =
		'plan' in exported
			? await movePlan(stripe, subscription, exported.plan, options)
			: await moveItems(stripe, subscription, exported, options);
	const changed = moved.replaced.length + moved.added.length > 0;
	return {
		...moved,
		changed,
		subscription: changed ? await readSubscription(stripe, subscription.id) : subscription,
	};
}
