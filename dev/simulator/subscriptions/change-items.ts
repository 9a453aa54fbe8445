import type { Account } from '../account/account';
import { seconds } from '../account/time';
import { invalid, missingParameter } from '../api/errors';
import { mergeMetadata } from '../api/metadata';
import { fields, flag, type Read, text } from '../api/params';
import { freezeUsage, invoicePending, prorateFees } from '../invoicing/schedule';
import {
	billableOf,
	checkItems,
	type Item,
	itemDetails,
	newItem,
	type proration_behavior,
} from './items';
import { checkPayable, type PaymentBehavior } from './payment';
import type { Subscription } from './subscription';

export const itemChange = fields(
	{},
	{ id: text(), price: text(), deleted: flag, clear_usage: flag, ...itemDetails },
);

type Change = Read<typeof itemChange>;

/** What one change makes of an item. A new price counts usage only from now on. */
function changed(
	account: Account,
	subscription: Subscription,
	old: Item | undefined,
	change: Change,
): Item {
	const price = change.price ?? old?.price.id;
	if (!price) throw missingParameter('items[][price]');
	if (old?.price.id === price) {
		// Copied with its getters, so that its period goes on rolling.
		const copy: Item = Object.create(Object.prototype, Object.getOwnPropertyDescriptors(old));
		return Object.assign(copy, {
			quantity: change.quantity ?? old.quantity,
			metadata: mergeMetadata(old.metadata, change.metadata),
		});
	}
	const item = newItem(account, subscription, { ...change, price }, seconds(account.nowMs));
	if (!old) return item;
	return Object.assign(item, {
		id: old.id,
		created: old.created,
		metadata: mergeMetadata(old.metadata, change.metadata),
	});
}

function afterChanges(account: Account, subscription: Subscription, changes: Change[]): Item[] {
	const items = new Map(subscription.internal.items.map((item) => [item.id, item]));
	for (const change of changes) {
		const old = items.get(change.id ?? '');
		if (!old && (change.id || change.deleted)) {
			throw invalid(`No such subscription item: '${change.id}'`, 'items', 'resource_missing');
		}
		if (old && change.deleted) items.delete(old.id);
		else {
			const item = changed(account, subscription, old, change);
			items.set(item.id, item);
		}
	}
	return [...items.values()];
}

const onlyIn = (items: Item[], others: Item[]) =>
	items.filter(
		(item) =>
			!others.some(
				({ id, price, quantity }) =>
					id === item.id && price === item.price && quantity === item.quantity,
			),
	);

const priceList = (items: Item[]) => items.map(({ price }) => price.id).join();

/** The usage of a price that leaves is billed only in flexible mode. */
function prorate(account: Account, subscription: Subscription, after: Item[]) {
	const { items: before, schedule } = subscription.internal;
	const billables = (items: Item[]) => items.map((item) => billableOf(account, item));
	const leaving = billables(onlyIn(before, after));
	if (subscription.billing_mode.type === 'flexible') freezeUsage(account, schedule, leaving);
	prorateFees(schedule, leaving, seconds(account.nowMs), -1);
	prorateFees(schedule, billables(onlyIn(after, before)), seconds(account.nowMs), 1);
}

/** Applies all of `changes` or none. */
export function changeItems(
	account: Account,
	subscription: Subscription,
	changes: Change[],
	how: { proration_behavior?: Read<typeof proration_behavior>; payment_behavior?: PaymentBehavior },
) {
	const { items: before, schedule } = subscription.internal;
	if (schedule.ended) throw invalid('A canceled subscription cannot be changed.');
	if (subscription.status === 'incomplete') {
		throw invalid('The items of an incomplete subscription cannot be changed.');
	}
	const after = afterChanges(account, subscription, changes);
	checkItems(subscription, after);
	const pending = [...schedule.pending];
	if (how.proration_behavior !== 'none') prorate(account, subscription, after);
	const invoicesNow = how.proration_behavior === 'always_invoice';
	try {
		if (invoicesNow) checkPayable(account, subscription, how.payment_behavior);
	} catch (error) {
		schedule.pending = pending;
		throw error;
	}
	subscription.internal.items = after;
	schedule.pricesChanged ||= priceList(before) !== priceList(after);
	if (invoicesNow) invoicePending(account, schedule, 'subscription_update');
}
