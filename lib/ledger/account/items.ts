// Brings a tab's items, fee and included tokens up to date with its subscription.
import { hash } from 'crypto';
import { includedRulesOf } from '../../billing/plans/included';
import { BASED_ON, isManaged } from '../../billing/rate-card/ownership';
import type { meteredItems } from '../../billing/subscriptions/items';
import { flatFee } from '../../billing/subscriptions/items';
import type { Subscription } from '../../billing/subscriptions/subscription';
import { attempt, BillingError, explain } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { SECOND_MS } from '../../time';
import type { Item, Tab } from '../books/accounts';
import { raise } from '../books/alerts';
import { addEntries } from '../books/entries';
import type { State } from '../books/state';
import { rerate } from '../invoicing/booking';
import { learnTariff } from '../invoicing/tariffs';

/** `own` are those of the subscription's items that are this ledger's. */
export async function updateItems(
	state: State,
	stripe: StripeClient,
	tab: Tab,
	subscription: Subscription,
	own: ReturnType<typeof meteredItems>,
): Promise<void> {
	const { now, book } = state;
	const before = new Map(tab.items.map((item) => [item.id, item]));
	const items: Item[] = [];
	for (const { id, meter, price, includedTokens, addedMs } of own) {
		await learnTariff(stripe, book.tie!, price.id, price);
		const old = before.get(id);
		items.push({
			id,
			meter,
			price: price.id,
			basedOn: isManaged(price) ? (price.metadata[BASED_ON] ?? price.id) : undefined,
			includedTokens: includedTokens || undefined,
			// Stripe does not say when an item was given another price.
			sinceMs: old && old.price !== price.id ? now : (old?.sinceMs ?? addedMs),
		});
	}
	const isFirstRead = tab.itemsRead.signature === '';
	const prices = subscription.items.map(({ price }) => price.id).sort();
	const pricesHash = hash('sha256', prices.join()).slice(0, 12);
	const lastAddedMs = Math.max(...subscription.items.map(({ created }) => created * SECOND_MS));
	for (const period of tab.periods.filter(({ auditedMs }) => !auditedMs)) {
		const wasAddedTo =
			lastAddedMs > Math.max(period.startMs, subscription.createdMs + 2 * SECOND_MS);
		if (isFirstRead ? wasAddedTo : pricesHash !== tab.pricesHash) period.isChanged = true;
	}
	const fee = flatFee(subscription);
	tab.fee = fee.isZero() ? undefined : fee.toFixed();
	Object.assign(tab, { items, itemCount: prices.length, pricesHash });
	await updateIncluded(state, tab, subscription);
}

/** New terms hold for the whole of the current period. */
async function updateIncluded(state: State, tab: Tab, subscription: Subscription): Promise<void> {
	const { customer } = subscription;
	const included = attempt(() => includedRulesOf(subscription));
	if (included instanceof BillingError) {
		const fix = 'Until then it is rated with the included tokens that it last had.';
		const alert = {
			key: `included ${tab.id}`,
			kind: 'subscription',
			text: explain(included),
			fix,
			customer,
		};
		return raise(state.alerts, { ...alert, severity: 'problem' }, state.now);
	}
	tab.included = included;
	for (const period of tab.periods.filter(({ endMs }) => endMs >= tab.periodEndMs)) {
		period.included = included;
		await addEntries(state.transaction, rerate(state, customer, tab, period));
	}
}
