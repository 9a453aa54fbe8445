import { PREVIEW } from '../rate-card/preview';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';

const INTENTS = '/v2/billing/intents';

/** A pricing plan's subscriptions change through an intent, which is drafted, reserved and committed. */
export async function commitIntent(
	stripe: StripeClient,
	intent: object,
	key: string,
): Promise<void> {
	const keyed = (step: string) => ({ ...PREVIEW, idempotencyKey: `${key}-${step}` });
	const { id } = await stripe.post<{ id: string }>(INTENTS, intent, keyed('draft'));
	for (const step of ['reserve', 'commit']) {
		await stripe.post(INTENTS + path`/${id}/${step}`, {}, keyed(step));
	}
}

export const planAction = (type: 'subscribe' | 'modify', details: object) => ({
	type,
	[type]: { type: 'pricing_plan_subscription_details', pricing_plan_subscription_details: details },
});
