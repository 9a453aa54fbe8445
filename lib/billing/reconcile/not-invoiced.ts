import { groupBy } from '../../collections';
import { sum } from '../../decimal';
import type { Receipt } from '../../ledger/tables';
import { toIso } from '../../time';
import { meteredItems } from '../items';
import type { Meter } from '../meters';
import { missedByMove } from '../missed-by-move';
import type { Subscription } from '../subscriptions';

/** When the subscription took on the price that now bills this event name. */
function movedAt(subscription: Subscription, eventName: string, meters: Meter[]) {
	if (subscription.pricingPlan) return subscription.pricingPlan.movedMs;
	const named = meters.filter((meter) => meter.event_name === eventName);
	return meteredItems(subscription).find(({ meter }) => named.some(({ id }) => id === meter))
		?.addedMs;
}

function missedOn(subscription: Subscription, receipts: Receipt[], meters: Meter[]) {
	return [...groupBy(receipts, (receipt) => receipt.event_name)].flatMap(([eventName, same]) => {
		const movedMs = movedAt(subscription, eventName, meters);
		if (movedMs === undefined) return [];
		const missed = same.filter((receipt) => missedByMove(receipt, subscription, movedMs));
		if (missed.length === 0) return [];
		return {
			stripe_customer_id: subscription.customer,
			subscription_id: subscription.id,
			event_name: eventName,
			moved_at: toIso(movedMs),
			identifiers: missed.map((receipt) => receipt.identifier),
			value: sum(missed.map((receipt) => receipt.value)).toFixed(),
			amount: sum(missed.map((receipt) => receipt.price ?? 0)).toFixed(),
			currency: subscription.currency,
			fix: 'Check that the upcoming invoice lacks this usage, then add an invoice item for it in Stripe.',
		};
	});
}

/** Usage that a move left off the invoice. Stripe's summaries count it, so they show no difference. */
export function notInvoiced(receipts: Receipt[], subscriptions: Subscription[], meters: Meter[]) {
	const receiptsOf = groupBy(receipts, (receipt) => receipt.stripe_customer_id);
	return subscriptions.flatMap((subscription) =>
		missedOn(subscription, receiptsOf.get(subscription.customer) ?? [], meters),
	);
}

export type NotInvoiced = ReturnType<typeof notInvoiced>;
