import type { Json } from '../../collections';
import { decodePayload } from '../../ledger/payload';
import { readCustomerMap } from '../../usage/customers';

/** The Stripe customers who have usage in open rows of the inbox. */
export function customersWithWaitingUsage(inboxRows: Json[], customerRows: Json[]): Set<string> {
	const mapped = readCustomerMap(customerRows);
	const usage = inboxRows
		.filter((row) => row.state === 'open')
		.map((row) => decodePayload(String(row.payload)))
		.flatMap((payload) => ('usage' in payload ? payload.usage : []));
	return new Set(
		usage.flatMap((one) => one.stripe_customer_id ?? mapped.get(one.customer_ref ?? '') ?? []),
	);
}
