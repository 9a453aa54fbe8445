import { groupBy, type Json } from '../../collections';
import { isBlank } from '../../tables';

/** The rows of billing_customers for each Stripe customer, which has one for each gateway name. */
export const rowsByCustomer = (rows: Json[]): Map<string, Json[]> =>
	groupBy(
		rows.filter((row) => !isBlank(row.stripe_customer_id)),
		(row) => String(row.stripe_customer_id).trim(),
	);

export function nameIn(rows: Json[] = []): string | undefined {
	const named = rows.find((row) => !isBlank(row.name));
	return named && String(named.name).trim();
}
