import { groupBy } from '../../collections';
import { Decimal, sum, ZERO } from '../../decimal';
import type { PriceBook } from '../../pricing/price-book';
import { amountFor, type Tiered, tierIndexAt, tierTotal } from '../../pricing/tiers';
import { type Line, priceKey, type Rate, type Tiering } from './receipt-lines';

/** By `priceKey`. A flat price has an entry with no tiering. */
export type Tierings = Map<string, Tiering | undefined>;

export interface Sale extends Line {
	revenue: Decimal;
	cost: Decimal;
}

export const tieringsOfBook = ({ prices, currency }: PriceBook): Tierings =>
	new Map(
		prices.map(({ model, tokenType, type, tiers }) => [
			priceKey({ model, tokenType, currency, pricePer1k: tiers[0].pricePer1k.toFixed() }),
			type === 'flat' || tiers.length === 1
				? undefined
				: { type, tiers: tiers.map((tier) => [tier.upToTokens, tier.pricePer1k.toFixed()]) },
		]),
	);

export const tieringsOfLines = (lines: Line[]): Tierings =>
	new Map(lines.map(({ rate }) => [priceKey(rate), rate.tiering]));

/** A receipt has only the first tier's price. It takes the tiers of the price that starts so. */
export const withTiers = (lines: Line[], tierings: Tierings): Line[] =>
	lines.map((line) => ({
		...line,
		rate: { ...line.rate, tiering: tierings.get(priceKey(line.rate)) },
	}));

const tieredOf = ({ tiering, pricePer1k }: Rate): Tiered => ({
	type: tiering?.type ?? 'flat',
	tiers: (tiering?.tiers ?? [[null, pricePer1k] as const]).map(([upToTokens, per1k]) => ({
		upToTokens,
		pricePer1k: new Decimal(per1k),
	})),
});

/** What the first so many tokens earn, in a period that ends with `total`. */
function earnedUpTo(price: Tiered, total: Decimal): (tokens: Decimal) => Decimal {
	if (price.type === 'graduated') return (tokens) => tierTotal(price, tokens);
	const reached = price.tiers[tierIndexAt(price, total)];
	return (tokens) => amountFor(tokens, reached?.pricePer1k ?? ZERO);
}

function sellAtOnePrice(lines: [Line, ...Line[]]): Sale[] {
	const earned = earnedUpTo(tieredOf(lines[0].rate), sum(lines.map((line) => line.quantity)));
	let [tokens, earnedSoFar] = [ZERO, ZERO];
	return lines
		.sort((a, b) => a.timeMs - b.timeMs)
		.map((line) => {
			const before = earnedSoFar;
			tokens = tokens.plus(line.quantity);
			earnedSoFar = earned(tokens);
			const cost = amountFor(line.quantity, new Decimal(line.rate.costPer1k));
			return { ...line, cost, revenue: earnedSoFar.minus(before) };
		});
}

/** Prices the lines of one billing period. As in Stripe, tiers count per customer and price. */
export const sell = (lines: Line[]): Sale[] =>
	[
		...groupBy(lines, ({ customer, rate }) =>
			JSON.stringify([customer, priceKey(rate), rate.tiering]),
		).values(),
	].flatMap(sellAtOnePrice);
