import type { SubscriptionRow } from '../../../billing/plans/describe';
import type { Json } from '../../../collections';
import { badField } from '../../../errors';
import { isBlank, parseInRange } from '../../../tables';
import { DAY_MS } from '../../../time';
import { parseTimestamp } from '../../../usage/timestamp';
import { addMonths, calendarMonth, type Period } from '../../../reports/calendar';

const LONGEST_MONTH_MS = 32 * DAY_MS;

export interface Subscription {
	id: string;
	customer: string;
	customerName: string;
	period: Period;
	included: SubscriptionRow['included'];
}

/** Limits are monthly, so a longer period is watched a month at a time. */
function monthOf(period: Period, now: number): Period {
	if (period.endMs - period.startMs <= LONGEST_MONTH_MS) return period;
	const edge = (months: number) => Math.min(period.endMs, addMonths(period.startMs, months));
	let months = 0;
	while (edge(months + 1) <= now && edge(months + 1) < period.endMs) months++;
	return { startMs: edge(months), endMs: edge(months + 1) };
}

/** An item of the Stripe Usage Billing node's list of subscriptions. */
export function readSubscription(item: Json, now: number): Subscription {
	for (const field of ['subscription_id', 'stripe_customer_id', 'period_start', 'period_end']) {
		if (!isBlank(item[field])) continue;
		const fix = 'Name the node that lists the subscriptions with Stripe Usage Billing.';
		throw badField(`A subscription's ${field}`, undefined, 'is not allowed', fix);
	}
	const [startMs, endMs] = [parseTimestamp(item.period_start), parseTimestamp(item.period_end)];
	return {
		id: String(item.subscription_id),
		customer: String(item.stripe_customer_id),
		customerName: String(item.customer_name ?? ''),
		period: monthOf({ startMs, endMs }, now),
		included: Array.isArray(item.included) ? item.included : [],
	};
}

/** With several subscriptions, the choice must not depend on the order that Stripe lists them in. */
export const periodOf = (subscriptions: Subscription[], now: number): Period =>
	subscriptions.toSorted((a, b) => a.id.localeCompare(b.id))[0]?.period ?? calendarMonth(now);

/** Percentages such as `50, 80, 100`. */
export const parseThresholds = (text: string): number[] =>
	text
		.split(/[,;]/)
		.map((part) => parseInRange(part.replace('%', ''), 'A threshold', [1, 1000]).toNumber());
