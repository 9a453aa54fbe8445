import type Stripe from 'stripe';
import { badField } from '../errors';
import type { StripeClient } from '../stripe/client';
import { keyOf } from './write-once';

/**
 * Single events cannot be looked up. A v2 idempotency key lasts 30 days, which outlives the 24 hours
 * in which an event can be cancelled, so a repeat gets the first answer.
 */
export async function cancelEvent(stripe: StripeClient, eventName: string, identifier: string) {
	if (!identifier) {
		throw badField(
			'The identifier',
			undefined,
			'names no event',
			"Copy it from the event's receipt.",
		);
	}
	const params = { event_name: eventName, type: 'cancel', cancel: { identifier } } as const;
	const { status } = await stripe.post<Stripe.V2.Billing.MeterEventAdjustment>(
		'/v2/billing/meter_event_adjustments',
		params satisfies Stripe.V2.Billing.MeterEventAdjustmentCreateParams,
		{ idempotencyKey: keyOf(params) },
	);
	return { status, event_name: eventName, identifier };
}
