import { groupBy } from '../../collections';
import { sum } from '../../decimal';
import type { Receipt } from '../../ledger/format-1/tables';
import { isManaged } from '../../billing/rate-card/ownership';
import { toIso } from '../../time';
import { meteredItems } from '../../billing/subscriptions/items';
import type { Meter } from '../../billing/meters';
import { missedByMove } from '../missed-by-move';
import type { Subscription } from '../../billing/subscriptions/subscription';

const ADD_ITEM =
	'Check that the upcoming invoice lacks this usage, then add an invoice item for it in Stripe.';

interface Gap {
	subscription: Subscription;
	receipts: Receipt[];
	moved_at: string | null;
	cause: string;
	fix: string;
}

/** When the subscription took on the price that now bills this event name, if it has one. */
function pricedSince(subscription: Subscription, eventName: string, meters: Meter[]) {
	if (subscription.pricingPlan) return subscription.pricingPlan.movedMs ?? subscription.startedMs;
	const named = meters.filter((meter) => meter.event_name === eventName);
	return meteredItems(subscription).find(({ meter }) => named.some(({ id }) => id === meter))
		?.addedMs;
}

/** Of one customer's receipts for one event name. */
function gapsIn(
	receipts: [Receipt, ...Receipt[]],
	subscriptions: Subscription[],
	meters: Meter[],
): Gap[] {
	const moves = subscriptions.flatMap((subscription): Gap[] => {
		const sinceMs = pricedSince(subscription, receipts[0].event_name, meters);
		if (sinceMs === undefined) return [];
		return [
			{
				subscription,
				receipts: receipts.filter((receipt) => missedByMove(receipt, subscription, sinceMs)),
				moved_at: toIso(sinceMs),
				cause: 'It reached Stripe after the subscription was moved',
				fix: ADD_ITEM,
			},
		];
	});
	// A customer with no subscription to our prices may be on a free trial, so that is no fault here.
	const subscription = subscriptions.find((one) =>
		meteredItems(one).some(({ price }) => isManaged(price)),
	);
	if (moves.length > 0 || !subscription) return moves;
	return [
		{
			subscription,
			receipts: receipts.filter(({ timestamp }) => Date.parse(timestamp) >= subscription.startedMs),
			moved_at: null,
			cause: 'The subscription has no price for it',
			fix: `Move the subscription to the current prices. ${ADD_ITEM}`,
		},
	];
}

/** Usage that is on no invoice. Stripe's summaries count it, so they show no difference. */
export function notInvoiced(posted: Receipt[], subscriptions: Subscription[], meters: Meter[]) {
	const subscriptionsOf = groupBy(subscriptions, ({ customer }) => customer);
	const groups = groupBy(posted, (one) => JSON.stringify([one.stripe_customer_id, one.event_name]));
	return [...groups.values()].flatMap((same) => {
		const [{ stripe_customer_id, event_name }] = same;
		return gapsIn(same, subscriptionsOf.get(stripe_customer_id) ?? [], meters)
			.filter(({ receipts }) => receipts.length > 0)
			.map(({ subscription, receipts, ...why }) => ({
				stripe_customer_id,
				subscription_id: subscription.id,
				event_name,
				identifiers: receipts.map((receipt) => receipt.identifier),
				value: sum(receipts.map((receipt) => receipt.value)).toFixed(),
				amount: sum(receipts.map((receipt) => receipt.price ?? 0)).toFixed(),
				currency: subscription.currency,
				...why,
			}));
	});
}

export type NotInvoiced = ReturnType<typeof notInvoiced>;
