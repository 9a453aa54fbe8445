import { BillingError } from '../../lib/errors';
import type { Site } from '../../lib/ledger/payments/links';
import { readSecrets } from '../../lib/ledger/store/credential';
import type { StripeClient } from '../../lib/stripe/client';
import type { Call } from './route';

export const siteOf = ({ context, credential }: Pick<Call, 'context' | 'credential'>): Site => ({
	routesUrl: String(context.getNodeWebhookUrl('default')).replace(/\/usage$/, ''),
	secret: readSecrets(credential).admin,
});

export async function stripeOf({ stripe }: Call): Promise<StripeClient> {
	const client = await stripe();
	if (client) return client;
	throw new BillingError(
		'The trigger has no Stripe credential',
		'Pick it in the Receive node of the workflow, and publish again.',
	);
}
