import { readCustomerMap } from '../usage/customers';
import { textOf } from '../usage/path';
import type { Ledger } from './ledger';

/** What the customer table says about billing. */
export interface Customers {
	/** The Stripe customer of each name that a gateway uses. */
	byRef: Map<string, string>;
	/** Stripe customers and gateway names whose usage goes on no invoice. */
	free: Set<string>;
}

export async function readCustomers({ store, tables }: Ledger): Promise<Customers> {
	const rows = await store.find(tables.customers, []);
	const free = rows
		.filter((row) => row.free)
		.flatMap((row) => textOf(row.stripe_customer_id) || textOf(row.customer_ref) || []);
	return { byRef: readCustomerMap(rows), free: new Set(free) };
}
