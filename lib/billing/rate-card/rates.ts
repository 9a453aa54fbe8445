import { path } from '../../stripe/http';
import { amountsDifference, type HeldAmounts } from './amounts';
import { conflict, create, keep, replaceIf, post } from './changes';
import type { Meter } from './meters';
import { foreignReason, metadataFor, planKeyFor } from './ownership';
import {
	METERED_ITEMS,
	type MeteredItem,
	PREVIEW_VERSION,
	type PricingPlanState,
	type Rate,
	RATE_CARDS,
} from './preview';
import type { Amounts, CardPrice, Change, IdOf, RateCard } from './types';

// The shared layout's prices: a metered item picks events by model and token type, and a rate prices it.

const segmentOf = ({ meter: { payloadKeys } }: RateCard, price: CardPrice) => [
	{ dimension: payloadKeys.model, value: price.model },
	{ dimension: payloadKeys.tokenType, value: price.tokenType },
];

function itemProblem(card: RateCard, price: CardPrice, item: MeteredItem, meter?: Meter) {
	const held = item.meter_segment_conditions;
	const wanted = segmentOf(card, price);
	const sameSegment =
		held.length === wanted.length &&
		wanted.every((a) => held.some((b) => a.dimension === b.dimension && a.value === b.value));
	return item.meter === meter?.id && sameSegment ? undefined : 'It counts other events';
}

export function meteredItemChanges(
	card: RateCard,
	{ items }: PricingPlanState,
	meters: Map<string, Meter>,
): Change[] {
	return card.prices.map((price) => {
		const subject = { object: 'metered_item', key: price.lookupKey } as const;
		const item = items.get(price.lookupKey);
		if (item) {
			const meter = meters.get(price.eventName);
			const refusal = foreignReason(card, item) ?? itemProblem(card, price, item, meter);
			return refusal ? conflict(subject, item.id, refusal) : keep(subject, item.id);
		}
		return create(subject, (idOf) => {
			const body = {
				display_name: price.name,
				lookup_key: price.lookupKey,
				meter: idOf('meter', price.eventName),
				meter_segment_conditions: segmentOf(card, price),
				metadata: metadataFor(card, price),
			};
			return [post(METERED_ITEMS, body, PREVIEW_VERSION)];
		});
	});
}

function amountFields({ tiering, tiers }: Amounts) {
	if (!tiering) return { unit_amount: tiers[0].minorPerUnit };
	return {
		tiering_mode: tiering,
		tiers: tiers.map(({ upToUnits, minorPerUnit }) => ({
			...(upToUnits === null ? { up_to_inf: 'inf' } : { up_to_decimal: String(upToUnits) }),
			unit_amount: minorPerUnit,
		})),
	};
}

function heldAmounts(rate: Rate): HeldAmounts {
	if (!rate.tiers?.length) return { tiers: [{ minorPerUnit: rate.unit_amount }] };
	const tiers = rate.tiers.map((tier) => ({
		upToUnits: tier.up_to_decimal,
		minorPerUnit: tier.unit_amount,
		flatMinor: tier.flat_amount,
	}));
	return { tiering: rate.tiering_mode, tiers };
}

export function rateChanges(card: RateCard, { items, rates }: PricingPlanState): Change[] {
	const ratesByItem = new Map(rates.map((rate) => [rate.metered_item.id, rate]));
	return card.prices.map((price) => {
		const subject = { object: 'rate', key: price.lookupKey } as const;
		// A second rate for an item replaces the first, in a new version of the rate card.
		const requests = (idOf: IdOf) => [
			post(
				RATE_CARDS + path`/${idOf('rate_card', planKeyFor(card))}/rates`,
				{ metered_item: idOf('metered_item', price.lookupKey), ...amountFields(price) },
				PREVIEW_VERSION,
			),
		];
		const rate = ratesByItem.get(items.get(price.lookupKey)?.id ?? '');
		if (!rate) return create(subject, requests);
		const reason = rate.transform_quantity
			? 'It is priced by the package'
			: amountsDifference(price, heldAmounts(rate));
		return replaceIf(reason, { ...subject, id: rate.id }, requests);
	});
}
