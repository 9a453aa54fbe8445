import { uniqueBy } from '../../collections';
import { Decimal } from '../../decimal';
import { BillingError } from '../../errors';
import { eventNameFor, type MeterConfig, SPEND_UNITS_PER_MAJOR } from '../../pricing/layout';
import { toMinorUnits } from '../../pricing/currency';
import { spendUnitsOf } from '../../pricing/invoice';
import type { Price, PriceBook } from '../../pricing/price-book';
import { UNIT } from '../../usage/rate-class';
import { amountFor } from '../../pricing/tiers';
import type { Amounts, CardMeter, CardPrice, RateCard } from './types';

export const DEFAULT_CARD_NAME = 'AI Usage';

const ONE = new Decimal(1);

function amountsOf({ type, tiers }: Price, currency: string): Amounts {
	return {
		tiering: type === 'flat' || tiers.length === 1 ? undefined : type,
		tiers: tiers.map(({ upToTokens, pricePer1k }) => ({
			upToUnits: upToTokens,
			minorPerUnit: toMinorUnits(amountFor(ONE, pricePer1k), currency).toString(),
		})) as Amounts['tiers'],
	};
}

const lineName = ({ model, tokenType }: Price): string =>
	tokenType === UNIT ? model : `${model} ${tokenType.replaceAll('_', ' ')} tokens`;

function tokenPrice(price: Price, meter: MeterConfig, currency: string): CardPrice {
	const { model, tokenType } = price;
	const eventName = eventNameFor(meter, model, tokenType);
	const shared = meter.layout === 'sharedMeter';
	return {
		lookupKey: shared ? `${eventName}:${model}:${tokenType}` : eventName,
		name: lineName(price),
		eventName,
		model,
		tokenType,
		...amountsOf(price, currency),
	};
}

/** Events carry the amount spent, so this price stays the same when the table changes. */
function spendPrice(book: PriceBook, meter: MeterConfig, name: string): CardPrice {
	// Refuses a price with tiers, as posting would.
	for (const price of book.prices) spendUnitsOf({ price, quantity: ONE });
	const eventName = eventNameFor(meter, '', '');
	const minorPerUnit = toMinorUnits(ONE.div(SPEND_UNITS_PER_MAJOR), book.currency).toString();
	return { lookupKey: eventName, name, eventName, tiers: [{ upToUnits: null, minorPerUnit }] };
}

function meterOf(price: CardPrice, meter: MeterConfig, cardName: string): CardMeter {
	const { eventName, name } = price;
	const { model, tokenType } = meter.payloadKeys;
	return meter.layout === 'sharedMeter'
		? { eventName, name: cardName, dimensions: [model, tokenType] }
		: { eventName, name, dimensions: [] };
}

/** The meters and prices that a price table needs. `checkLimits` says whether Stripe takes them. */
export function buildRateCard(
	book: PriceBook,
	meter: MeterConfig,
	name = DEFAULT_CARD_NAME,
): RateCard {
	if (book.isEmpty) {
		throw new BillingError(
			'There are no prices',
			'Give this node the price rows of Compute Token Prices, or the stored price table.',
		);
	}
	const prices =
		meter.layout === 'spendMeter'
			? [spendPrice(book, meter, name)]
			: book.prices.map((price) => tokenPrice(price, meter, book.currency));
	const meters = uniqueBy(prices, ({ eventName }) => eventName).map((price) =>
		meterOf(price, meter, name),
	);
	return { name, currency: book.currency.toLowerCase(), meter, meters, prices };
}
