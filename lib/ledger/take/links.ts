// A trace can name its customer in another export than its model calls.
import type { CustomerLink, Usage } from '../../usage/types';
import type { Kind, Transaction } from '../books/transaction';

export const LINKS: Kind<CustomerLink[]> = {
	name: 'links',
	outlivesAccount: true,
	empty: () => [],
};

/** Calls that wait for their trace's customer are held together, and not one hold to a trace. */
export const TRACES = {
	customer: 'trace:',
	reason:
		'The spans of its trace name no customer yet, or more than one. Set the customer on the span or on a parent, or release it with a customer.',
	sample: undefined,
};

export const isTraceRef = (ref = ''): boolean => ref.startsWith(TRACES.customer);

/** Stores new links, and gives each record that has one its customer, in place. */
export async function linkCustomers(
	transaction: Transaction,
	fresh: CustomerLink[],
	usage: Usage[],
) {
	const { now } = transaction;
	if (fresh.length > 0)
		transaction.add(LINKS, transaction.newKey(), fresh, { fromMs: now, toMs: now });
	const waiting = usage.filter((one) => !one.stripe_customer_id && isTraceRef(one.customer_ref));
	if (waiting.length === 0) return;
	const customers = new Map(waiting.map((one) => [one.customer_ref, new Set<string>()]));
	const learn = (links: CustomerLink[]) => {
		for (const { ref, customer } of links) customers.get(ref)?.add(customer);
	};
	for await (const { value } of transaction.scan(LINKS)) learn(value);
	learn(fresh);
	for (const one of waiting) {
		const [customer, rival] = customers.get(one.customer_ref) ?? [];
		if (!customer || rival) continue;
		if (!customer.startsWith('cus_')) one.customer_ref = customer;
		else Object.assign(one, { stripe_customer_id: customer, customer_ref: undefined });
	}
}
