import { formatAmount } from '../../pricing/currency';
import { toIso } from '../../time';
import { flatFee } from '../subscriptions/items';
import type { Subscription } from '../subscriptions/subscription';
import { includedRulesOf } from './included';

/** A subscription as the node gives it out. */
export function describeSubscription(subscription: Subscription) {
	const { cancelAtMs } = subscription;
	const included = includedRulesOf(subscription).map(({ model = '', tokenType = '', tokens }) => ({
		model,
		token_type: tokenType,
		tokens,
	}));
	return {
		subscription_id: subscription.id,
		stripe_customer_id: subscription.customer,
		customer_name: subscription.customerName,
		status: subscription.status,
		kind: subscription.pricingPlan ? 'pricing_plan' : 'subscription',
		billing_mode: subscription.billingMode,
		period_start: toIso(subscription.periodStartMs),
		period_end: toIso(subscription.periodEndMs),
		...(cancelAtMs && { cancel_at: toIso(cancelAtMs) }),
		currency: subscription.currency,
		flat_fee: formatAmount(flatFee(subscription), subscription.currency),
		included_tokens: included.reduce((total, { tokens }) => total + tokens, 0),
		included,
	};
}

export type SubscriptionRow = ReturnType<typeof describeSubscription>;
