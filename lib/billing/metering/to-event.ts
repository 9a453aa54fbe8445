import type { Decimal } from '../../decimal';
import { badField, BillingError, quote } from '../../errors';
import type { PriceBook } from '../../pricing/price-book';
import { priceOrder } from '../../usage/rate-class';
import { findPrice } from '../../pricing/rate-usage';
import { DAY_MS, HOUR_MS, startOfDay, startOfHour, toIso } from '../../time';
import type { Amount } from './amount';
import { checkEvent } from './check-event';
import { hourlyIdentifier, requestIdentifier } from './identity';
import { eventNameFor, type MeterConfig, spendUnits } from '../../pricing/layout';
import { payloadFor } from './payload';
import { MAX_EVENT_VALUE, type OutgoingEvent } from '../../stripe/meter-event';

/** What makes an event the same one when it is posted again. */
export type Identity = { by: 'hour' } | { by: 'request' | 'custom'; id: string };

/** Where amounts are counted. */
export interface Target {
	meter: MeterConfig;
	/** With a price table, only what has a price is posted, and under the table's names. */
	book?: PriceBook;
	/** The meter knows only input and output, as Vercel AI Gateway's does. */
	inputAndOutputOnly: boolean;
}

/** An amount with its place in Stripe. */
export interface Addressed {
	amount: Amount;
	eventName: string;
	identifier: string;
	meter: MeterConfig;
	/** The names that the meter and its prices know. */
	metered: { model: string; tokenType: string };
	/** Set in the spend layout, whose meter counts money. */
	spendPricePer1k?: Decimal;
}

/** The start of the hour or day. Its key can be used once, so it must be over, or have a batch. */
function startOfPeriod({ timeMs, period, batch }: Amount, now: number): number {
	if (timeMs === undefined) {
		throw new BillingError(
			'timestamp is missing',
			'Give a time within the hour that was totalled.',
		);
	}
	const startMs = period === 'day' ? startOfDay(timeMs) : startOfHour(timeMs);
	const endMs = startMs + (period === 'day' ? DAY_MS : HOUR_MS);
	if (batch || endMs <= now) return startMs;
	throw badField(
		'timestamp',
		toIso(timeMs),
		`is in ${period === 'day' ? 'a day' : 'an hour'} that is still open, so later usage could not be added`,
		`Post it after ${toIso(endMs)}, or give the total a batch that is new for each run.`,
	);
}

function meteredAs({ model, tokenType }: Amount, { meter, book, inputAndOutputOnly }: Target) {
	const type = inputAndOutputOnly ? (priceOrder(tokenType).at(-1) ?? tokenType) : tokenType;
	if (!book) return { metered: { model, tokenType: type } };
	const price = findPrice(book, model, type);
	const metered = { model: price.model, tokenType: price.tokenType };
	if (meter.layout !== 'spendMeter') return { metered };
	if (price.tiers.length === 1) return { metered, spendPricePer1k: price.tiers[0].pricePer1k };
	throw new BillingError(
		`The ${price.tokenType} price of ${quote(price.model)} has tiers, which a spend meter cannot bill`,
		'Use flat prices, or the Meter per Price layout.',
	);
}

export function address(
	amount: Amount,
	identity: Identity,
	target: Target,
	now: number,
): Addressed {
	const { meter } = target;
	const priced = meteredAs(amount, target);
	const eventName = eventNameFor(meter, priced.metered.model, priced.metered.tokenType);
	// The amount's own names, and not the price table's: cache tokens that take the input price
	// must not use up the identifier of the input tokens, which another execution may post.
	const key = { ...amount, eventName };
	const identifier =
		identity.by === 'hour'
			? hourlyIdentifier(key, startOfPeriod(amount, now), amount.batch, amount.dimensions)
			: identity.by === 'request'
				? requestIdentifier(key, identity.id)
				: identity.id;
	return { amount, eventName, identifier, meter, ...priced };
}

/** Gives nothing where the meter would count zero. Money is rounded to the meter's unit, a billionth. */
export function toEvent(addressed: Addressed, now: number): OutgoingEvent | undefined {
	const { amount, meter, metered, spendPricePer1k } = addressed;
	const { customer, dimensions, timeMs } = amount;
	const count = spendPricePer1k ? spendUnits(amount.value, spendPricePer1k).round() : amount.value;
	if (count.isZero()) return undefined;
	const value = count.toFixed();
	if (count.gt(MAX_EVENT_VALUE)) {
		const fix = 'Check the value. If it is right, split it into totals with different batches.';
		throw badField(
			"The event's value",
			value,
			'has more than the 15 digits that Stripe takes',
			fix,
		);
	}
	const event = {
		event_name: addressed.eventName,
		identifier: addressed.identifier,
		timestamp: timeMs === undefined ? undefined : toIso(timeMs),
		payload: payloadFor(meter, { customer, ...metered, value, dimensions }),
		stripe_customer_id: customer,
	};
	return checkEvent(event, now);
}
