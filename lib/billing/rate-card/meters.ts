import type Stripe from 'stripe';
import { quote } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { conflict, create, keep, post } from './changes';
import { PREVIEW_VERSION } from './preview';
import type { CardMeter, Change, RateCard } from './types';

export type Meter = Stripe.Billing.Meter & { dimension_payload_keys?: string[] | null };

export const METERS = '/v1/billing/meters';

/** Only the preview API knows a meter's dimensions. */
const versionFor = (card: RateCard) =>
	card.meter.layout === 'sharedMeter' ? PREVIEW_VERSION : undefined;

/** The account's meters by event name. An active meter wins over an inactive one. */
export async function readMeters(client: StripeClient, card: RateCard) {
	const meters = await client.list<Meter>(METERS, {}, { apiVersion: versionFor(card) });
	const activeLast = meters.toSorted(
		(a, b) => Number(a.status === 'active') - Number(b.status === 'active'),
	);
	return new Map(activeLast.map((meter) => [meter.event_name, meter]));
}

/** Why a meter would not count our events as the prices assume, if it would not. */
function meterProblem(card: RateCard, wanted: CardMeter, meter: Meter): string | undefined {
	const keys = card.meter.payloadKeys;
	const differs = (what: string, held: string, needed: string) =>
		held === needed ? undefined : `Its ${what} is ${quote(held)} where ${quote(needed)} is needed`;
	const list = (names: string[]) => names.toSorted().join(', ') || 'none';
	if (meter.status !== 'active') return 'It is deactivated';
	return (
		differs('formula', meter.default_aggregation.formula, 'sum') ??
		differs('event time window', meter.event_time_window ?? 'none', 'none') ??
		differs('customer key', meter.customer_mapping.event_payload_key, keys.customer) ??
		differs('value key', meter.value_settings.event_payload_key, keys.value) ??
		differs('set of dimensions', list(meter.dimension_payload_keys ?? []), list(wanted.dimensions))
	);
}

const meterBody = ({ meter: { payloadKeys } }: RateCard, meter: CardMeter) => ({
	display_name: meter.name,
	event_name: meter.eventName,
	default_aggregation: { formula: 'sum' },
	customer_mapping: { type: 'by_id', event_payload_key: payloadKeys.customer },
	value_settings: { event_payload_key: payloadKeys.value },
	...(meter.dimensions.length > 0 && { dimension_payload_keys: meter.dimensions }),
});

/** A meter carries no mark of who made it, so one that exists is used or refused, never changed. */
export function meterChanges(card: RateCard, meters: Map<string, Meter>): Change[] {
	return card.meters.map((wanted) => {
		const subject = { object: 'meter', key: wanted.eventName } as const;
		const meter = meters.get(wanted.eventName);
		if (!meter) {
			return create(subject, () => [post(METERS, meterBody(card, wanted), versionFor(card))]);
		}
		const problem = meterProblem(card, wanted, meter);
		return problem ? conflict(subject, meter.id, problem) : keep(subject, meter.id);
	});
}
