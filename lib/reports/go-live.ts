// The ledger watches subscriptions by itself, so this reads nothing that grows with the customers.
import { BY_HAND } from '../billing/go-live/check';
import { type Finding, finding } from '../billing/go-live/finding';
import { keyFindings, permissionFindings } from '../billing/go-live/key';
import { BillingError } from '../errors';
import type { StripeClient } from '../stripe/client';
import { count } from '../wording';
import type { Attention } from './attention/attention';

const NO_CREDENTIAL = finding(
	'key',
	'problem',
	'The console has no Stripe credential',
	'Pick it in the Receive node, and publish again.',
);

async function stripeFindings(stripe: StripeClient): Promise<Finding[]> {
	const permissions = await permissionFindings(stripe, true).catch((error: unknown) => {
		if (!(error instanceof BillingError)) throw error;
		return [
			finding(
				'permissions',
				'problem',
				`The key could not be checked. ${error.message}`,
				error.fix,
			),
		];
	});
	return [...keyFindings(stripe.connection.key), ...permissions];
}

export async function goLiveFindings(stripe: StripeClient | undefined, { items }: Attention) {
	const open = items.filter(({ severity, kind }) => severity === 'problem' || kind === 'no_card');
	const ledger =
		open.length > 0
			? finding(
					'customers',
					'problem',
					`${count(open.length, 'thing')} can cost you money`,
					'See Needs attention.',
				)
			: finding('customers', 'ok', 'No usage is held, and every subscriber can be charged');
	return [...(stripe ? await stripeFindings(stripe) : [NO_CREDENTIAL]), ledger, ...BY_HAND];
}
