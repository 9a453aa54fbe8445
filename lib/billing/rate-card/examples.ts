import { Decimal } from '../../decimal';
import { hourlyIdentifier } from '../metering/identity';
import { eventNameFor, type MeterConfig, spendUnits } from '../../pricing/layout';
import { payloadFor } from '../metering/payload';
import type { Price } from '../../pricing/price-book';
import { toIso } from '../../time';
import { changesFor } from './plan';
import type { IdOf, RateCard } from './types';

const EXAMPLE_CUSTOMER = 'cus_example';
const EXAMPLE_TOKENS = new Decimal(1000);

/** Such as `METER_ID`. Where a card has several of a kind, the key follows: `METER_ID(key)`. */
const placeholderFor =
	(card: RateCard): IdOf =>
	(object, key) => {
		const several = object === 'metered_item' || (object === 'meter' && card.meters.length > 1);
		return `${object.toUpperCase()}_ID${several ? `(${key})` : ''}`;
	};

/** The calls that Apply would make on an empty account, in order, for sending by other means. */
export function apiRequests(card: RateCard) {
	const placeholder = placeholderFor(card);
	return changesFor(card).flatMap(({ object, key, requests }) =>
		(requests?.(placeholder) ?? []).map(({ method, path, apiVersion, params }) => ({
			object,
			key,
			method,
			path,
			...(apiVersion && { stripe_version: apiVersion }),
			body: params,
		})),
	);
}

/** The event for 1,000 tokens at a price's first tier. */
export function exampleEvent(price: Price, meter: MeterConfig, now: number) {
	const { model, tokenType } = price;
	const eventName = eventNameFor(meter, model, tokenType);
	const key = { eventName, customer: EXAMPLE_CUSTOMER, model, tokenType };
	const value =
		meter.layout === 'spendMeter'
			? spendUnits(EXAMPLE_TOKENS, price.tiers[0].pricePer1k).floor()
			: EXAMPLE_TOKENS;
	return {
		event_name: eventName,
		identifier: hourlyIdentifier(key, now),
		timestamp: toIso(now),
		payload: payloadFor(meter, { ...key, value: value.toString() }),
	};
}
