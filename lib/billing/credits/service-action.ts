import type { Decimal } from '../../decimal';
import { BillingError } from '../../errors';
import { formatAmount } from '../../pricing/currency';
import { isManaged, metadataFor } from '../rate-card/ownership';
import { type Component, PREVIEW, PRICING_PLANS, readPricingPlan } from '../rate-card/preview';
import type { RateCard } from '../rate-card/types';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { APPLY_FIX } from '../plans/exported';
import { keyOf } from '../write-once';
import { FOR_USAGE, monetary } from './grants';

/** Service actions cannot be listed. The key finds one that a run made before it was cut off. */
function createAction(stripe: StripeClient, planId: string, amount: Decimal, currency: string) {
	const params = {
		type: 'credit_grant',
		service_interval: 'month',
		service_interval_count: 1,
		credit_grant: {
			name: 'Monthly free credit',
			amount: monetary(amount, currency),
			applicability_config: FOR_USAGE,
			expiry_config: { type: 'end_of_service_period' },
		},
	};
	const options = { ...PREVIEW, idempotencyKey: keyOf([planId, params]) };
	return stripe.post<{ id: string }>('/v2/billing/service_actions', params, options);
}

/** Makes the pricing plan grant `amount` to each subscriber every month. Zero takes the credit away. */
export async function setPlanCredit(stripe: StripeClient, card: RateCard, amount: Decimal) {
	const plan = card.meter.layout === 'sharedMeter' && (await readPricingPlan(stripe, card));
	if (!plan || !isManaged(plan)) {
		throw new BillingError(
			'Stripe has no pricing plan for this table',
			`Only the Shared Meter layout has one. ${APPLY_FIX}`,
		);
	}
	const planPath = PRICING_PLANS + path`/${plan.id}`;
	const text = formatAmount(amount, card.currency);
	const credits = (await stripe.list<Component>(`${planPath}/components`, {}, PREVIEW)).filter(
		(component) => component.type === 'service_action' && isManaged(component),
	);
	const right = credits.find(({ metadata }) => metadata?.amount === text);
	const wrong = credits.filter((component) => component !== right);
	for (const { id } of wrong) await stripe.delete(planPath + path`/components/${id}`, {}, PREVIEW);
	const isMissing = !right && !amount.isZero();
	if (isMissing) {
		const { id } = await createAction(stripe, plan.id, amount, card.currency);
		const component = {
			type: 'service_action',
			service_action: { id },
			// Unique within a plan, so two runs at once cannot both add a credit.
			lookup_key: 'monthly_free_credit',
			metadata: { ...metadataFor(card), amount: text },
		};
		await stripe.post(`${planPath}/components`, component, PREVIEW);
	}
	const changed = isMissing || wrong.length > 0 || plan.live_version !== plan.latestVersion;
	if (changed) await stripe.post(planPath, { live_version: 'latest' }, PREVIEW);
	return {
		result: changed ? 'changed' : 'unchanged',
		pricing_plan_id: plan.id,
		amount: text,
		currency: card.currency.toUpperCase(),
	};
}
