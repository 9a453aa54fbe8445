// The customer table. A customer has a row for each gateway name, and may have edited any by hand.
import { groupBy } from '../collections';
import { readCustomerMap } from '../usage/customers';
import { textOf } from '../usage/path';
import { isStripeCustomer } from './books/directory';
import type { Ledger } from './ledger';
import type { Row, StoredRow } from './store/store';
import type { Tables } from './tables';

export type CustomerRow = StoredRow<Tables['customers']>;

/** What the customer table says about billing. */
export interface Customers {
	/** The Stripe customer of each name that a gateway uses. */
	byRef: Map<string, string>;
	/** The reverse: each Stripe customer's names, sorted. */
	names: Map<string, string[]>;
	/** Stripe customers and gateway names whose usage goes on no invoice. */
	free: Set<string>;
}

/** The Stripe customer of a row, or else its gateway name. */
export const ownerOf = (row: CustomerRow): string =>
	textOf(row.stripe_customer_id) || textOf(row.customer_ref);

export const readCustomerRows = ({ store, tables }: Ledger) => store.find(tables.customers, []);

export const rowsByOwner = (rows: CustomerRow[]) => groupBy(rows.filter(ownerOf), ownerOf);

export const customersFrom = (byRef: Map<string, string>, free: string[]): Customers => ({
	byRef,
	names: groupBy([...byRef.keys()].sort(), (name) => byRef.get(name)!),
	free: new Set(free),
});

export async function readCustomers(ledger: Ledger): Promise<Customers> {
	const rows = await readCustomerRows(ledger);
	const free = rows.filter((row) => row.free).flatMap((row) => ownerOf(row) || []);
	return customersFrom(readCustomerMap(rows), free);
}

/** The rows that name a Stripe customer or a gateway name, in one call. */
export const findCustomerRows = ({ store, tables }: Ledger, name: string) =>
	store.find(tables.customers, {
		any: [
			['stripe_customer_id', 'eq', name],
			['customer_ref', 'eq', name],
		],
	});

type Changes = Partial<Row<Tables['customers']>>;

export const updateRows = ({ store, tables }: Ledger, rows: CustomerRow[], changes: Changes) =>
	store.update(tables.customers, { any: rows.map(({ id }) => ['id', 'eq', id]) }, changes);

/** Changes each row of a customer, or adds the first. Gives whom `name` stands for. */
export async function updateCustomer(ledger: Ledger, name: string, changes: Changes) {
	const rows = await readCustomerRows(ledger);
	const customer = isStripeCustomer(name) ? name : (readCustomerMap(rows).get(name) ?? name);
	const own = rows.filter((row) => ownerOf(row) === customer);
	const column = isStripeCustomer(customer) ? 'stripe_customer_id' : 'customer_ref';
	if (own.length > 0) await updateRows(ledger, own, changes);
	else await ledger.store.insert(ledger.tables.customers, [{ [column]: customer, ...changes }]);
	return customer;
}
