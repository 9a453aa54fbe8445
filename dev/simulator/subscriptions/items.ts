import type { Account, Stamp } from '../account/account';
import { invalid } from '../api/errors';
import { mergeMetadata, type Metadata, metadata } from '../api/metadata';
import { integer, oneOf, type Read } from '../api/params';
import type { Price } from '../catalogue/prices';
import type { Billable } from '../invoicing/lines';
import { singleTier, type Tariff } from '../invoicing/tariff';
import type { Subscription } from './subscription';

const MAX_ITEMS = { classic: 20, flexible: 100 };

export const proration_behavior = oneOf('create_prorations', 'always_invoice', 'none');
export const itemDetails = { quantity: integer(), metadata };

export interface Item extends Stamp {
	subscription: string;
	price: Price;
	/** A metered item has none. */
	quantity?: number;
	metadata: Metadata;
	readonly current_period_start: number;
	readonly current_period_end: number;
	/** When it got this price. */
	internal: { since: number };
}

interface NewItem {
	price: string;
	quantity?: number;
	metadata?: Read<typeof metadata>;
}

export function newItem(
	account: Account,
	subscription: Subscription,
	params: NewItem,
	since: number,
): Item {
	const price = account.prices.get(params.price, 'price');
	if (!price.active)
		throw invalid(
			'The price specified is inactive. This field only accepts active prices.',
			'price',
		);
	if (!account.products.get(price.product).active) {
		throw invalid(`The product ${price.product} is marked as inactive.`, 'price');
	}
	const { cycle } = subscription.internal.schedule;
	const item: Item = {
		...account.stamp('si', 'subscription_item'),
		subscription: subscription.id,
		price,
		quantity: params.quantity ?? (price.recurring?.meter ? undefined : 1),
		metadata: mergeMetadata({}, params.metadata),
		get current_period_start() {
			return cycle.current.start;
		},
		get current_period_end() {
			return cycle.current.end;
		},
		internal: { since },
	};
	account.objects.set(item.id, item);
	return item;
}

const intervalOf = ({ price }: Item) =>
	`${price.recurring?.interval_count} ${price.recurring?.interval}`;

/** Checks the items that a subscription is about to have. */
export function checkItems(subscription: Subscription, items: Item[]) {
	const refuse = (message: string) => invalid(message, 'items');
	const max = MAX_ITEMS[subscription.billing_mode.type];
	if (items.length === 0) throw refuse('A subscription must have at least one active plan.');
	if (items.length > max) throw refuse(`A subscription can have at most ${max} items.`);
	if (new Set(items.map(({ price }) => price.id)).size < items.length) {
		throw refuse('Cannot add multiple subscription items with the same plan.');
	}
	if (new Set([...subscription.internal.items, ...items].map(intervalOf)).size > 1) {
		throw refuse('All prices on a subscription must be recurring, with the same interval.');
	}
	if (items.some(({ price }) => price.currency !== subscription.currency)) {
		throw refuse('All prices on a subscription must have the same currency.');
	}
	if (items.some(({ price, quantity }) => price.recurring?.meter && quantity !== undefined)) {
		throw refuse('You cannot set the quantity for metered plans.');
	}
}

function tariffOf(price: Price): Tariff {
	const tiers = price.onRequest.tiers?.map((tier) => ({
		upTo: tier.up_to,
		unit: tier.unit_amount_decimal ?? 0,
		flat: tier.flat_amount_decimal ?? 0,
	}));
	return {
		mode: price.tiers_mode ?? 'volume',
		tiers: tiers ?? singleTier(price.unit_amount_decimal),
		transform: price.transform_quantity,
	};
}

export function billableOf(account: Account, item: Item): Billable {
	const { price, subscription, quantity = 0 } = item;
	const meterId = price.recurring?.meter;
	return {
		id: price.id,
		name: account.products.get(price.product).name,
		tariff: tariffOf(price),
		meter: meterId ? { id: meterId, conditions: [] } : undefined,
		quantity,
		since: item.internal.since,
		pricing: {
			type: 'price_details',
			price_details: { price: price.id, product: price.product },
			unit_amount_decimal: price.unit_amount_decimal,
		},
		parent: (proration) => ({
			type: 'subscription_item_details',
			invoice_item_details: null,
			subscription_item_details: { subscription, subscription_item: item.id, proration },
		}),
	};
}
