import { toIso } from '../../time';
import type { Quantity } from '../../usage/types';
import type { Hold } from './rows';
import type { Receipt } from './tables';
import type { LedgerEvent } from './types';

/** An event that Stripe surely does not hold, as usage that can be totalled afresh. */
export const asUsage = (event: LedgerEvent): Quantity => ({
	stripe_customer_id: event.stripe_customer_id,
	model: event.model,
	token_type: event.token_type,
	value: event.quantity,
	timestamp: event.timestamp,
	dimensions: event.dimensions,
});

export const heldInDoubt = (event: LedgerEvent, why: string): Hold => ({
	cause: 'in_doubt',
	reason: `Stripe may or may not hold this event: ${why.replace(/\.$/, '')}. The daily reconciliation decides it, or release it with the decision "delivered" or "resend".`,
	payload: { event },
});

/** `confirmed` was decided after doubt, and `skipped` is usage that came to nothing at its price. */
type ReceiptStatus = 'sent' | 'duplicate' | 'confirmed' | 'skipped';

export const receiptFor = (event: LedgerEvent, status: ReceiptStatus, now: number): Receipt => ({
	identifier: event.identifier,
	recorded_at: toIso(now),
	status,
	batch: event.batch,
	event_name: event.event_name,
	stripe_customer_id: event.stripe_customer_id,
	model: event.model,
	token_type: event.token_type,
	timestamp: event.timestamp,
	value: event.value,
	quantity: event.quantity,
	currency: event.currency,
	cost: event.cost,
	price: event.price,
});
