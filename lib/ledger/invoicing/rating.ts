// What a period's usage comes to. It depends on the totals alone, and not on the order of arrival.
import { includedFor } from '../../billing/plans/included';
import { groupBy } from '../../collections';
import { Decimal, sum, ZERO } from '../../decimal';
import { amountFor, type Tiered, tierIndexAt, tierTotal } from '../../pricing/tiers';
import { countsTokens } from '../../usage/rate-class';
import type { Period, Segment } from '../books/accounts';
import { priceKey } from '../books/price-tables';
import type { State } from '../books/state';
import { tieredOf, usageCharge } from './tariffs';

/** Far finer than the billionth that a meter counts. */
const DUE_DECIMALS = 15;

type Prices = Pick<State, 'tables' | 'book'>;

interface Rated {
	amount: Decimal;
	/** Tokens that were not included, and that free tokens may therefore cover. */
	tokens: Decimal;
}

/** The tokens from `from` to `to` of a period that ends with `total`. */
function amountBetween(price: Tiered, from: Decimal, to: Decimal, total: Decimal): Decimal {
	if (price.type === 'graduated') return tierTotal(price, to).minus(tierTotal(price, from));
	return amountFor(to.minus(from), price.tiers[tierIndexAt(price, total)]?.pricePer1k ?? ZERO);
}

/** Tiers and included tokens count across a change of price. Each part costs its own table's rate. */
function ratePrice({ tables, book }: Prices, period: Period, segments: Segment[]): Rated {
	const rated = { amount: ZERO, tokens: ZERO };
	const atTable = segments.filter(([, , , , ownPrice]) => !ownPrice);
	const total = sum(atTable.map(([, , , quantity]) => quantity));
	let position = ZERO;
	for (const [table, model, tokenType, quantity] of atTable) {
		const price = tables.price(tables.byId(table), model, tokenType);
		if (!price) continue;
		const included = includedFor(period.included, price);
		const from = Decimal.max(position, included);
		position = position.plus(quantity);
		const to = Decimal.max(position, included);
		rated.amount = rated.amount.plus(amountBetween(price, from, to, total));
		if (countsTokens(tokenType)) rated.tokens = rated.tokens.plus(to).minus(from);
	}
	for (const [ownPrice, own] of groupBy(segments, ([, , , , price]) => price)) {
		const tariff = ownPrice && book.tie?.tariffs[ownPrice];
		if (!tariff) continue;
		const quantity = sum(own.map(([, , , amount]) => amount));
		rated.amount = rated.amount.plus(usageCharge(tieredOf(tariff), quantity));
	}
	return rated;
}

const together = (parts: Rated[]): Rated => ({
	amount: sum(parts.map(({ amount }) => amount)),
	tokens: sum(parts.map(({ tokens }) => tokens)),
});

/** Free tokens are worth the blended price of the usage that they apply to. */
function lessFree({ amount, tokens }: Rated, free: number): Rated {
	if (free === 0 || tokens.isZero()) return { amount, tokens };
	const left = Decimal.max(0, tokens.minus(free));
	return { amount: amount.times(left).div(tokens), tokens: left };
}

/** A cut in mid-period takes back nothing, so the most generous table that the period used counts. */
export function freeTokensOf({ tables }: Prices, period: Period) {
	const offers = [...new Set(period.usage.map(([table]) => table))].map(
		(id) => tables.byId(id).free,
	);
	const byModel = new Map<string, number>();
	for (const [model, tokens] of offers.flatMap((offer) => offer.byModel)) {
		byModel.set(model, Math.max(tokens, byModel.get(model) ?? 0));
	}
	return { total: Math.max(0, ...offers.map(({ total }) => total)), byModel };
}

/** `byPrice` is by `priceKey`, and before free tokens. */
export function ratePeriod(prices: Prices, period: Period) {
	const byPrice = new Map<string, Decimal>();
	if (period.isTrial) return { due: ZERO, byPrice };
	const free = freeTokensOf(prices, period);
	const models: Rated[] = [];
	let others = ZERO;
	for (const [model, ofModel] of groupBy(period.usage, ([, name]) => name)) {
		const types: Rated[] = [];
		for (const [tokenType, segments] of groupBy(ofModel, ([, , type]) => type)) {
			const rated = ratePrice(prices, period, segments);
			byPrice.set(priceKey(model, tokenType), rated.amount);
			if (rated.tokens.isZero()) others = others.plus(rated.amount);
			else types.push(rated);
		}
		models.push(lessFree(together(types), free.byModel.get(model) ?? 0));
	}
	const due = lessFree(together(models), free.total).amount.plus(others);
	return { due: due.toDecimalPlaces(DUE_DECIMALS), byPrice };
}
