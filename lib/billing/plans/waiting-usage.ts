import type { Json } from '../../collections';
import { decodePayload, type Payload } from '../../ledger/payload';
import { readCustomerMap } from '../../usage/customers';

/** The Stripe customers who have usage, or an event to resend, in open rows of the inbox. */
export function customersWithWaitingUsage(inboxRows: Json[], customerRows: Json[]): Set<string> {
	const mapped = readCustomerMap(customerRows);
	const customersIn = (payload: Payload): string[] => {
		if ('event' in payload) return [payload.event.stripe_customer_id];
		return ('usage' in payload ? payload.usage : []).flatMap(
			(one) => one.stripe_customer_id ?? mapped.get(one.customer_ref ?? '') ?? [],
		);
	};
	return new Set(
		inboxRows
			.filter((row) => row.state === 'open')
			.flatMap((row) => customersIn(decodePayload(String(row.payload)))),
	);
}
