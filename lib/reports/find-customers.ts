// The ledger knows those who subscribe or use. Anyone else is looked up in Stripe when wanted.
import type Stripe from 'stripe';
import { searchCustomers } from '../billing/pick-lists';
import { withTestClocks } from '../billing/test-clocks';
import { BillingError, explain } from '../errors';
import { type Contact, isStripeCustomer } from '../ledger/books/directory';
import { contactOf, readContact } from '../ledger/manage/contacts';
import type { StripeClient } from '../stripe/client';

export interface Found {
	contacts: Record<string, Contact>;
	/** Why Stripe gave none. */
	failure?: string;
}

/** Stripe's search lags by a minute, so the newest hundred are always read too. */
async function lookUp(stripe: StripeClient, search: string): Promise<Array<[string, Contact]>> {
	if (isStripeCustomer(search)) return [[search, await readContact(stripe, search)]];
	const newest = withTestClocks(stripe, async (clock) => {
		const params = { ...clock, limit: 100 };
		return (await stripe.get<Stripe.ApiList<Stripe.Customer>>('/v1/customers', params)).data;
	});
	const [listed, found] = await Promise.all([newest, searchCustomers(stripe, search)]);
	return [...listed, ...(found?.data ?? [])].map((one) => [one.id, contactOf(one)]);
}

export async function findInStripe(stripe: StripeClient | undefined, search = ''): Promise<Found> {
	try {
		const found = stripe ? await lookUp(stripe, search) : [];
		return { contacts: Object.fromEntries(found.filter(([, { isGone }]) => !isGone)) };
	} catch (error) {
		if (!(error instanceof BillingError)) throw error;
		return { contacts: {}, failure: explain(error) };
	}
}

export const isMatch = (search: string, id: string, contact?: Contact): boolean =>
	[id, contact?.name, contact?.email].some((text) =>
		text?.toLowerCase().includes(search.toLowerCase()),
	);
