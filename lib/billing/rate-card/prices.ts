import type Stripe from 'stripe';
import { chunk } from '../../collections';
import { Decimal } from '../../decimal';
import type { StripeClient } from '../../stripe/client';
import { amountsDifference, type HeldAmounts } from './amounts';
import { conflict, create, replaceIf, post } from './changes';
import type { Meter } from './meters';
import { foreignReason, metadataFor, productIdFor } from './ownership';
import type { Amounts, CardPrice, Change, RateCard } from './types';

export const PRICES = '/v1/prices';
const LOOKUP_KEYS_PER_CALL = 10;

/** The prices that hold the card's lookup keys, with their tiers, by lookup key. */
export async function readPrices(client: StripeClient, card: RateCard) {
	const prices = new Map<string, Stripe.Price>();
	// An archived price keeps its lookup key, and Stripe lists it only when asked to.
	for (const active of [true, false]) {
		const missing = card.prices.map(({ lookupKey }) => lookupKey).filter((key) => !prices.has(key));
		for (const keys of chunk(missing, LOOKUP_KEYS_PER_CALL)) {
			const query = { lookup_keys: keys, active, expand: ['data.tiers'] };
			for (const price of await client.list<Stripe.Price>(PRICES, query)) {
				prices.set(price.lookup_key ?? '', price);
			}
		}
	}
	return prices;
}

// Stripe's library turns decimal fields into objects. On the wire they are strings.
function heldAmounts(price: Stripe.Price): HeldAmounts {
	if (price.billing_scheme !== 'tiered') {
		return { tiers: [{ minorPerUnit: price.unit_amount_decimal?.toString() }] };
	}
	const tiers = (price.tiers ?? []).map((tier) => ({
		upToUnits: tier.up_to,
		minorPerUnit: tier.unit_amount_decimal?.toString(),
		flatMinor: tier.flat_amount_decimal?.toString(),
	}));
	return { tiering: price.tiers_mode, tiers };
}

function perSingleUnit(price: CardPrice): Amounts {
	if (!price.package) return price;
	const minorPerUnit = new Decimal(price.tiers[0].minorPerUnit).div(price.package.units).toString();
	return { tiers: [{ upToUnits: null, minorPerUnit }] };
}

/** How a price in Stripe, read with its tiers, differs from the table, if it does. */
function priceDifference(
	card: RateCard,
	wanted: CardPrice,
	price: Stripe.Price,
): string | undefined {
	const { recurring } = price;
	if (!price.active) return 'It is archived';
	if (price.currency !== card.currency) return `Its currency is ${price.currency.toUpperCase()}`;
	if (recurring?.interval !== 'month' || recurring.interval_count !== 1) return 'It is not monthly';
	const held = price.transform_quantity;
	// A spend price for the meter's single units, as release 0.1 made it, comes to the same money.
	if (!held) return amountsDifference(perSingleUnit(wanted), heldAmounts(price));
	if (held.divide_by !== wanted.package?.units || held.round !== 'down') {
		return 'It is priced by the package';
	}
	return amountsDifference(wanted, heldAmounts(price));
}

function amountFields({ tiering, tiers }: Amounts) {
	if (!tiering) return { billing_scheme: 'per_unit', unit_amount_decimal: tiers[0].minorPerUnit };
	return {
		billing_scheme: 'tiered',
		tiers_mode: tiering,
		tiers: tiers.map(({ upToUnits, minorPerUnit }) => ({
			up_to: upToUnits ?? 'inf',
			unit_amount_decimal: minorPerUnit,
		})),
	};
}

/** The body of `POST /v1/prices`. */
export const priceBody = (card: RateCard, price: CardPrice, meterId: string) => ({
	currency: card.currency,
	product: productIdFor(price),
	lookup_key: price.lookupKey,
	recurring: { interval: 'month', usage_type: 'metered', meter: meterId },
	...amountFields(price),
	...(price.package && { transform_quantity: { divide_by: price.package.units, round: 'down' } }),
	metadata: metadataFor(card, price),
});

/** A spend event is an amount with no currency, so subscribers would pay it in the old one. */
function spendCurrencyProblem(card: RateCard, price: Stripe.Price): string | undefined {
	if (card.meter.layout !== 'spendMeter' || price.currency === card.currency || !price.active) {
		return undefined;
	}
	return `Its meter counts ${price.currency.toUpperCase()}, and cannot also count ${card.currency.toUpperCase()}`;
}

export function priceChanges(
	card: RateCard,
	prices: Map<string, Stripe.Price>,
	meters: Map<string, Meter>,
): Change[] {
	return card.prices.map((wanted) => {
		const subject = { object: 'price', key: wanted.lookupKey } as const;
		const body = (meterId: string) => priceBody(card, wanted, meterId);
		const price = prices.get(wanted.lookupKey);
		if (!price) {
			return create(subject, (idOf) => [post(PRICES, body(idOf('meter', wanted.eventName)))]);
		}
		const refusal = foreignReason(card, price) ?? spendCurrencyProblem(card, price);
		if (refusal) return conflict(subject, price.id, refusal);
		const sameMeter = price.recurring?.meter === meters.get(wanted.eventName)?.id;
		const reason = sameMeter ? priceDifference(card, wanted, price) : 'It is on another meter';
		// Amounts cannot be edited. The new price takes the lookup key in the same call.
		return replaceIf(reason, { ...subject, id: price.id }, (idOf) => [
			post(PRICES, { ...body(idOf('meter', wanted.eventName)), transfer_lookup_key: true }),
		]);
	});
}
