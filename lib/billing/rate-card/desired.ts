import { uniqueBy } from '../../collections';
import { Decimal } from '../../decimal';
import { BillingError } from '../../errors';
import { eventNameFor, type MeterConfig, SPEND_UNITS_PER_MAJOR } from '../../pricing/layout';
import { fromMinorUnits, toMinorUnits } from '../../pricing/currency';
import { checkUntiered } from '../../pricing/invoice';
import type { Price, PriceBook } from '../../pricing/price-book';
import { countsTokens, UNIT } from '../../usage/rate-class';
import { amountFor } from '../../pricing/tiers';
import type { Amounts, CardMeter, CardPrice, RateCard } from './types';

export const DEFAULT_CARD_NAME = 'AI Usage';

const ONE = new Decimal(1);
const SPEND_PACKAGE_MINOR = '0.1';

function amountsOf({ type, tiers }: Price, currency: string): Amounts {
	return {
		tiering: type === 'flat' || tiers.length === 1 ? undefined : type,
		tiers: tiers.map(({ upToTokens, pricePer1k }) => ({
			upToUnits: upToTokens,
			minorPerUnit: toMinorUnits(amountFor(ONE, pricePer1k), currency).toString(),
		})) as Amounts['tiers'],
	};
}

function lineName({ model, tokenType }: Price): string {
	if (tokenType === UNIT) return model;
	return `${model} ${tokenType.replaceAll('_', ' ')} ${countsTokens(tokenType) ? 'tokens' : 'calls'}`;
}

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

/**
 * Events carry the amount spent, so this price stays the same when the table changes. The invoice
 * counts tenths of the minor unit: rounding down to them never changes which cent is nearest.
 */
function spendPrice({ currency }: PriceBook, meter: MeterConfig, name: string): CardPrice {
	const eventName = eventNameFor(meter, '', '');
	const major = fromMinorUnits(SPEND_PACKAGE_MINOR, currency);
	return {
		lookupKey: eventName,
		name,
		eventName,
		package: {
			units: major.times(SPEND_UNITS_PER_MAJOR).toNumber(),
			name: `${major.toString()} ${currency}`,
		},
		tiers: [{ upToUnits: null, minorPerUnit: SPEND_PACKAGE_MINOR }],
	};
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
	{ ratedByLedger = false } = {},
): RateCard {
	if (book.isEmpty) {
		throw new BillingError(
			'There are no prices',
			'Give this node the price rows of Compute Token Prices, or the stored price table.',
		);
	}
	if (meter.layout === 'spendMeter' && !ratedByLedger) book.prices.forEach(checkUntiered);
	const prices =
		meter.layout === 'spendMeter'
			? [spendPrice(book, meter, name)]
			: book.prices.map((price) => tokenPrice(price, meter, book.currency));
	const meters = uniqueBy(prices, ({ eventName }) => eventName).map((price) =>
		meterOf(price, meter, name),
	);
	return { name, currency: book.currency.toLowerCase(), meter, meters, prices, ratedByLedger };
}
