import type { Json } from '../collections';
import { BillingError, quote } from '../errors';
import { textOf } from './path';
import type { CustomerLink, Usage } from './types';

/**
 * The Stripe customer of each gateway name. A name that the table gives to two customers is left
 * out, so that its usage is held and not billed to the wrong one.
 */
export function readCustomerMap(rows: readonly Json[]): Map<string, string> {
	const customers = new Map<string, string>();
	const disputed = new Set<string>();
	for (const row of rows) {
		const [ref, id] = [textOf(row.customer_ref), textOf(row.stripe_customer_id)];
		if (!ref || !id) continue;
		if ((customers.get(ref) ?? id) !== id) disputed.add(ref);
		customers.set(ref, id);
	}
	for (const ref of disputed) customers.delete(ref);
	return customers;
}

export function customerOf(usage: Usage, customers: ReadonlyMap<string, string>): string {
	const id = usage.stripe_customer_id ?? customers.get(usage.customer_ref ?? '');
	if (id !== undefined) return id;
	if (usage.customer_ref?.startsWith('trace:')) {
		throw new BillingError(
			'No span of this trace names the customer',
			'Set stripe_customer_id or user.id on the span or on one above it.',
		);
	}
	throw new BillingError(
		`customer_ref is ${quote(usage.customer_ref)}, which is not mapped to one Stripe customer`,
		'Give the customer table one row with this customer_ref and its stripe_customer_id.',
	);
}

/** Gives usage whose customer is a trace the customer that another span of it named, if only one did. */
export function linkerOf(links: readonly CustomerLink[]): (usage: Usage) => Usage {
	const named = readCustomerMap(
		links.map(({ ref, customer }) => ({ customer_ref: ref, stripe_customer_id: customer })),
	);
	return (usage) => {
		const customer = usage.customer_ref && named.get(usage.customer_ref);
		if (!customer) return usage;
		const { customer_ref, ...rest } = usage;
		return /^cus_\w+$/.test(customer)
			? { ...rest, stripe_customer_id: customer }
			: { ...rest, customer_ref: customer };
	};
}
