import type { Json } from '../../collections';
import { attempt, badField, BillingError, quote } from '../../errors';
import { isBlank } from '../../tables';
import { MINUTE_MS } from '../../time';
import { textOf } from '../../usage/path';
import { parseTimestamp } from '../../usage/timestamp';

/** Stripe sums usage by the minute at the finest, and a time that was typed in may have no seconds. */
const MARGIN_MS = MINUTE_MS;

/**
 * By Stripe customer, the time from which usage can keep its own timestamp. Stripe closes the old
 * price's bill at a move, and the new price takes only later usage.
 */
export function readMoves(customerRows: readonly Json[]): Map<string, number> {
	const moves = new Map<string, number>();
	for (const { stripe_customer_id, moved_at } of customerRows) {
		const customer = textOf(stripe_customer_id);
		if (!customer || isBlank(moved_at)) continue;
		const movedMs = attempt(() => parseTimestamp(moved_at));
		if (movedMs instanceof BillingError) {
			throw badField(
				`moved_at of ${quote(customer)} in billing_customers`,
				moved_at,
				'is not a clear date and time',
				'Write it like 2026-11-30T14:05:00Z, or leave it blank.',
			);
		}
		moves.set(customer, Math.max(movedMs + MARGIN_MS, moves.get(customer) ?? 0));
	}
	return moves;
}
