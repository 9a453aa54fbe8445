import { ifMissing } from '../../billing/stripe-values';
import type { Json } from '../../collections';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';

export const needsStripe = () =>
	new BillingError(
		"Taking over the ledger of release 0.1 needs a look at Stripe's subscriptions, and the node has no Stripe credential",
		'Pick the Stripe credential in this node.',
	);

/** A try-out with a sandbox key must not stop the old workflow from billing real customers. */
export async function checkSameAccount(stripe: StripeClient | undefined, receipts: Json[]) {
	if (!stripe) throw needsStripe();
	if (stripe.connection.key.live || receipts.length === 0) return;
	for (const customer of new Set(receipts.map((row) => String(row.stripe_customer_id)))) {
		if (await stripe.get(path`/v1/customers/${customer}`).catch(ifMissing)) return;
	}
	throw new BillingError(
		'The ledger of release 0.1 was not taken over, because this key is for a sandbox that has none of its customers',
		'Use a key of the account that the old workflow bills in. To try the new workflow beside it, give the ledger credential another ledger name.',
	);
}
