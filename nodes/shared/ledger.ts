import type { INodeCredentialDescription } from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import { BillingError } from '../../lib/errors';
import { PageCache } from '../../lib/ledger/books/page-cache';
import { type Ledger, openLedger } from '../../lib/ledger/ledger';
import { readLedgerCredential } from '../../lib/ledger/store/credential';
import type { StripeClient } from '../../lib/stripe/client';
import { connectToStore, LEDGER_CREDENTIAL } from './store';
import { connectToStripe, type Context, stripeCredential } from './transport';

export const optionalStripeCredential: INodeCredentialDescription = {
	...stripeCredential,
	displayName: 'Stripe Credential',
	required: false,
};

/** By ledger name, so that the nodes of one run and the console's pages share what they read. */
const caches = new Map<string | undefined, PageCache>();

/** `credential` spares a second decryption where the caller has it already. */
export async function connectToLedger(context: Context, credential?: Json): Promise<Ledger> {
	const data = credential ?? (await context.getCredentials<Json>(LEDGER_CREDENTIAL));
	const { ledgerName: name, spaceBytes } = readLedgerCredential(data);
	const cache = caches.get(name) ?? new PageCache();
	caches.set(name, cache);
	return openLedger(connectToStore(context, data), { name, spaceBytes, cache });
}

/** An imported workflow names a credential that has no id until the user picks one. */
export const optionalStripe = async (context: Context): Promise<StripeClient | undefined> =>
	context.getNode().credentials?.[stripeCredential.name]?.id
		? await connectToStripe(context)
		: undefined;

export async function requiredStripe(context: Context): Promise<StripeClient> {
	const stripe = await optionalStripe(context);
	if (stripe) return stripe;
	throw new BillingError('This operation needs Stripe', 'Pick a Stripe credential in this node.');
}
