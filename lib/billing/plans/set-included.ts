import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { flatFee } from '../subscriptions/items';
import type { Subscription } from '../subscriptions/subscription';
import { type IncludedRule, metadataOfRules } from './included-metadata';
import { refuseInLayout, termsOf } from './order';

/** Replaces the included tokens that the ledger rates. It changes no item, and is safe to repeat. */
export async function setIncludedRules(
	stripe: StripeClient,
	subscription: Subscription,
	included: IncludedRule[],
): Promise<Subscription> {
	if (subscription.pricingPlan) refuseInLayout('Included tokens');
	const changes = {
		...metadataOfRules(included, subscription.metadata),
		terms: termsOf({ fee: flatFee(subscription), included }),
	};
	const { metadata } = await stripe.post<Pick<Subscription, 'metadata'>>(
		path`/v1/subscriptions/${subscription.id}`,
		{ metadata: changes },
	);
	return { ...subscription, metadata };
}
