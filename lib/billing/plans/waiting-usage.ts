import type { Json } from '../../collections';
import { decodePayload, type Payload } from '../../ledger/payload';
import { eventsInDoubt, unsettledEvents } from '../../ledger/read';
import { readCustomerMap } from '../../usage/customers';

/** The Stripe customers with usage that the ledger may yet send under its own time. */
export function customersWithWaitingUsage(
	inboxRows: Json[],
	customerRows: Json[],
	ledgerRows: Json[] = [],
): Set<string> {
	const mapped = readCustomerMap(customerRows);
	const customersIn = (payload: Payload): string[] => {
		if ('event' in payload) return [payload.event.stripe_customer_id];
		return ('usage' in payload ? payload.usage : []).flatMap(
			(one) => one.stripe_customer_id ?? mapped.get(one.customer_ref ?? '') ?? [],
		);
	};
	const open = inboxRows
		.filter((row) => row.state === 'open')
		.map((row) => decodePayload(String(row.payload)));
	const unsettled = unsettledEvents(ledgerRows).map((event) => ({ event }));
	return new Set([...open, ...eventsInDoubt(inboxRows), ...unsettled].flatMap(customersIn));
}
