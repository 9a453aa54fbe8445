import type { Account } from '../account/account';
import { seconds } from '../account/time';
import { invalid } from '../api/errors';
import { flag, integer, orEmpty, orWord, type Values } from '../api/params';
import { awaitPeriodEnd, freezeUsage, invoicePending, prorateFees } from '../invoicing/schedule';
import type { Subscription } from './subscription';

export const cancelParams = {
	cancel_at: orEmpty(orWord('min_period_end', orWord('max_period_end', integer()))),
	cancel_at_period_end: flag,
};

/** `cancel_at_period_end` sets `cancel_at` too, but `cancel_at`, as the portal sends it, is alone. */
export function planCancellation(
	account: Account,
	subscription: Subscription,
	{ cancel_at: time, cancel_at_period_end: atPeriodEnd }: Partial<Values<typeof cancelParams>>,
) {
	if (time === undefined && atPeriodEnd === undefined) return;
	const now = seconds(account.nowMs);
	if (time !== undefined && atPeriodEnd !== undefined) {
		throw invalid('Give one of cancel_at and cancel_at_period_end.', 'cancel_at');
	}
	if (typeof time === 'number' && time <= now) {
		throw invalid('cancel_at must be in the future.', 'cancel_at');
	}
	const { schedule } = subscription.internal;
	const { cycle } = schedule;
	cycle.stop = Infinity;
	const { end } = cycle.current;
	const cancelAt = atPeriodEnd || typeof time === 'string' ? end : (time ?? null);
	cycle.stop = cancelAt ?? Infinity;
	// Stripe moves the anchor to a date that cuts the current period short.
	subscription.billing_cycle_anchor = cycle.stop < end ? cycle.stop : cycle.anchor;
	subscription.cancel_at = cancelAt;
	subscription.cancel_at_period_end = atPeriodEnd ?? false;
	subscription.canceled_at = cancelAt && now;
	awaitPeriodEnd(account, schedule);
}

export function endSubscription(account: Account, subscription: Subscription) {
	subscription.internal.schedule.ended = true;
	subscription.status = 'canceled';
	subscription.ended_at = seconds(account.nowMs);
}

/** Without `invoice_now`, the period's usage is never billed. */
export function cancelNow(
	account: Account,
	subscription: Subscription,
	params: { invoice_now?: boolean; prorate?: boolean },
) {
	const { schedule } = subscription.internal;
	if (schedule.ended) throw invalid('The subscription is already canceled.');
	endSubscription(account, subscription);
	subscription.canceled_at = subscription.ended_at;
	// Stripe stops its invoices, so a draft that is still in its grace period is never finalised.
	for (const invoice of account.invoices.all()) {
		if (invoice.internal.bill.source === subscription.id) invoice.auto_advance = false;
	}
	if (!params.invoice_now) return subscription;
	freezeUsage(account, schedule, schedule.billables());
	if (params.prorate) prorateFees(schedule, schedule.billables(), seconds(account.nowMs), -1);
	invoicePending(account, schedule, 'subscription_cycle');
	return subscription;
}
