import { groupBy } from '../../collections';
import { Decimal } from '../../decimal';
import { badField, BillingError, quote } from '../../errors';
import { MAX_EVENT_NAME_LENGTH } from '../../pricing/layout';
import { minorUnitDigits } from '../../pricing/currency';
import { productName } from './products';
import type { CardPrice, RateCard } from './types';

/** How many items one subscription holds, by its billing mode. */
export const MAX_SUBSCRIPTION_ITEMS = { classic: 20, flexible: 100 } as const;
export type BillingMode = keyof typeof MAX_SUBSCRIPTION_ITEMS;

const MAX_AMOUNT_DECIMALS = 12;
const MAX_LOOKUP_KEY_LENGTH = 200;
const MAX_NAME_LENGTH = 250;
const MAX_DIMENSION_COMBINATIONS = 100;
const BASIC_CLASS = /^(?:input|output|cache|cache_write|unit)$/;

function checkLength(field: string, value: string, max: number, fix: string): void {
	if (value.length > max) {
		throw badField(field, value, `has ${value.length} characters, over Stripe's ${max}`, fix);
	}
}

function checkNames(price: CardPrice): void {
	const { eventName, lookupKey } = price;
	const fix =
		'Use a shorter event name or model ID. The full ID can stay as an alias of the model.';
	checkLength('An event name', eventName, MAX_EVENT_NAME_LENGTH, fix);
	checkLength('A lookup key', lookupKey, MAX_LOOKUP_KEY_LENGTH, fix);
	checkLength("An invoice line's name", productName(price), MAX_NAME_LENGTH, fix);
}

function checkDecimals({ name, tiers }: CardPrice, currency: string): void {
	const tooFine = tiers.find((tier) => new Decimal(tier.minorPerUnit).dp() > MAX_AMOUNT_DECIMALS);
	if (!tooFine) return;
	const decimalsPer1k = MAX_AMOUNT_DECIMALS + minorUnitDigits(currency) - 3;
	throw badField(
		`The price of ${quote(name)} in minor units per token`,
		tooFine.minorPerUnit,
		`has more than Stripe's ${MAX_AMOUNT_DECIMALS} decimals`,
		`Set a rounding increment, or give the price per 1K at most ${decimalsPer1k} decimals.`,
	);
}

function checkDistinct(prices: CardPrice[]): void {
	for (const [key, [first, second]] of groupBy(prices, ({ lookupKey }) => lookupKey)) {
		if (!second) continue;
		throw new BillingError(
			`${quote(first.name)} and ${quote(second.name)} would share the event name ${quote(key)}`,
			'An event name keeps only letters and digits. Rename one model, or make it an alias of the other.',
		);
	}
}

function checkItemCount({ prices }: RateCard, mode: BillingMode): void {
	const max = MAX_SUBSCRIPTION_ITEMS[mode];
	if (prices.length <= max) return;
	const basic = prices.filter(({ tokenType = '' }) => BASIC_CLASS.test(tokenType)).length;
	const ways = [
		prices.length <= MAX_SUBSCRIPTION_ITEMS.flexible &&
			`Use flexible billing mode, which holds ${MAX_SUBSCRIPTION_ITEMS.flexible}.`,
		'The Spend Meter layout takes any number of prices without tiers, and Token Billing Ledger any number with them.',
		basic <= max
			? `Or untick some Catalogue Rates in the options of Compute Token Prices: without any there are ${basic} prices, and batch, audio and long requests cost the same as others.`
			: 'Or sell fewer models.',
	];
	throw new BillingError(
		`The table has ${prices.length} prices, and a subscription in ${mode} billing mode holds ${max} items`,
		ways.filter(Boolean).join(' '),
	);
}

function countWarnings({ meter, prices: { length } }: RateCard): string[] {
	if (meter.layout === 'meterPerPrice' && length > MAX_SUBSCRIPTION_ITEMS.classic) {
		return [
			`With ${length} prices, subscriptions must be in flexible billing mode. One in classic mode holds ${MAX_SUBSCRIPTION_ITEMS.classic} items.`,
		];
	}
	if (meter.layout === 'sharedMeter' && length > MAX_DIMENSION_COMBINATIONS) {
		return [
			`The table has ${length} prices, and Stripe counts at most ${MAX_DIMENSION_COMBINATIONS} pairs of model and token type for one customer.`,
		];
	}
	return [];
}

/** Throws for a card that Stripe would refuse part of, and gives warnings about one near a limit. */
export function checkLimits(card: RateCard, mode: BillingMode): string[] {
	checkLength('The rate card name', card.name, MAX_NAME_LENGTH, 'Use a shorter name.');
	for (const price of card.prices) {
		checkNames(price);
		checkDecimals(price, card.currency);
	}
	checkDistinct(card.prices);
	// The ledger gives a subscription only the items that its customer uses.
	if (card.meter.layout === 'meterPerPrice' && card.ratedByLedger) return [];
	if (card.meter.layout === 'meterPerPrice') checkItemCount(card, mode);
	return countWarnings(card);
}
