// Stripe leaves an object on a test clock out of any list that names neither its clock nor its customer.
import type { StripeClient } from '../stripe/client';
import { StripeError } from '../stripe/stripe-error';

type List<T> = (filter: { test_clock?: string }) => Promise<T[]>;

function noneIfForbidden(error: unknown): never[] {
	if (error instanceof StripeError && error.status === 403) return [];
	throw error;
}

/** What `list` gives for each test clock. Only a sandbox has any, and its key may not read them. */
export async function onTestClocks<T>(stripe: StripeClient, list: List<T>): Promise<T[]> {
	if (stripe.connection.key.live) return [];
	const clocks = await stripe.list('/v1/test_helpers/test_clocks').catch(noneIfForbidden);
	const found: T[] = [];
	for (const { id } of clocks) found.push(...(await list({ test_clock: id })));
	return found;
}

export const withTestClocks = async <T>(stripe: StripeClient, list: List<T>): Promise<T[]> => [
	...(await list({})),
	...(await onTestClocks(stripe, list)),
];
