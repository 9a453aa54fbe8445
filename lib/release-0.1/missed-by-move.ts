import type { Receipt } from '../billing/receipt';
import type { Subscription } from '../billing/subscriptions/subscription';

/**
 * Stripe closes the old price's bill at a move, and the new price takes only later usage. An event
 * that is timed before the move and arrives after it is therefore on neither.
 */
export function missedByMove(
	receipt: Receipt,
	{ startedMs, periodStartMs }: Subscription,
	movedMs: number,
): boolean {
	const usedMs = Date.parse(receipt.timestamp);
	const wasMoved = movedMs > startedMs;
	// A period that ended before the move has its own invoice, which the move leaves alone.
	const endedBefore = usedMs < periodStartMs && periodStartMs <= movedMs;
	return wasMoved && !endedBefore && usedMs < movedMs && movedMs < Date.parse(receipt.recorded_at);
}
