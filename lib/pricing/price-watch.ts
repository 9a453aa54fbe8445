import { Decimal } from '../decimal';
import { marginPct } from './margin';
import type { Price, PriceBook, PricedModel } from './price-book';
import type { ListedModel } from './price-list';
import { listingFinder } from './price-list-match';
import { priceFor } from './rates';
import { UNIT } from '../usage/rate-class';

const MAX_SUMMARY_LINES = 20;

function compare(price: Price, listedAs: string, costPer1k: Decimal, floorPct: Decimal) {
	// The cheapest tier has the thinnest margin. A free tier is an allowance, and not a price.
	const paid = price.tiers.map((tier) => tier.pricePer1k).filter((amount) => amount.gt(0));
	const lowest = paid.length > 0 ? Decimal.min(...paid) : price.tiers[0].pricePer1k;
	const marginAt = (cost: Decimal) => lowest.minus(cost).minus(price.overheadPer1k);
	return {
		isBelowFloor: marginAt(costPer1k).times(100).lt(floorPct.times(lowest)),
		isChanged: !costPer1k.eq(price.costPer1k),
		row: {
			model_id: price.model,
			token_type: price.tokenType,
			listed_as: listedAs,
			client_price_per_1k: lowest.toFixed(),
			stored_cost_per_1k: price.costPer1k.toFixed(),
			current_cost_per_1k: costPer1k.toFixed(),
			stored_margin_pct: marginPct(marginAt(price.costPer1k), lowest),
			current_margin_pct: marginPct(marginAt(costPer1k), lowest),
		},
	};
}

type Comparison = ReturnType<typeof compare>;

function describe({ row }: Comparison, currency: string): string {
	const margin =
		row.current_margin_pct === null
			? 'given away'
			: `margin ${new Decimal(row.current_margin_pct).toDecimalPlaces(1, Decimal.ROUND_FLOOR)}%`;
	return `• ${row.model_id} ${row.token_type}: ${margin}. Costs ${row.current_cost_per_1k} (stored: ${row.stored_cost_per_1k}) and sells for ${row.client_price_per_1k} ${currency} per 1K.`;
}

function summarise(
	compared: Comparison[],
	unlistedModels: string[],
	floorPct: Decimal,
	currency: string,
): string {
	if (compared.length === 0)
		return 'None of the stored models is in the price list, so no margin was checked.';
	const below = compared.filter(({ isBelowFloor }) => isBelowFloor);
	const more = below.length - MAX_SUMMARY_LINES;
	return [
		`Margins below ${floorPct}% at current provider costs: ${below.length} of ${compared.length}.`,
		...below.slice(0, MAX_SUMMARY_LINES).map((comparison) => describe(comparison, currency)),
		...(more > 0 ? [`And ${more} more.`] : []),
		...(unlistedModels.length > 0
			? [
					`Not in the list, so not checked: ${unlistedModels.slice(0, MAX_SUMMARY_LINES).join(', ')}.`,
				]
			: []),
	].join('\n');
}

/** Listed rates that the model has no price for, and whose fallback price is below the floor. */
function unpricedRates(model: PricedModel, listed: ListedModel, floorPct: Decimal, rate: Decimal) {
	return [...listed.costsPer1k].flatMap(([rateClass, usdPer1k]) => {
		const price = priceFor(model, rateClass);
		if (!price || price.tokenType === rateClass) return [];
		const { isBelowFloor, row } = compare(price, listed.id, usdPer1k.times(rate), floorPct);
		return isBelowFloor ? { ...row, token_type: rateClass, billed_as: price.tokenType } : [];
	});
}

/** The margin of each stored price at today's listed cost. `rate` turns USD into the book's currency. */
export function watchPrices(
	book: PriceBook,
	list: ListedModel[],
	floorPct: Decimal,
	rate: Decimal,
) {
	const findListing = listingFinder(list);
	const compared: Comparison[] = [];
	const notListed: Price[] = [];
	const unlistedModels: string[] = [];
	const unpriced: ReturnType<typeof unpricedRates> = [];
	for (const model of book.models) {
		const prices = [...model.prices.values()].filter(({ tokenType }) => tokenType !== UNIT);
		if (prices.length === 0) continue;
		const listed = findListing(model, book.resolve(model.id).row);
		if (listed) unpriced.push(...unpricedRates(model, listed, floorPct, rate));
		else unlistedModels.push(model.id);
		for (const price of prices) {
			const cost = listed?.costsPer1k.get(price.tokenType);
			if (listed && cost) compared.push(compare(price, listed.id, cost.times(rate), floorPct));
			else notListed.push(price);
		}
	}
	const below = compared.filter(({ isBelowFloor }) => isBelowFloor);
	return {
		needs_attention: below.length > 0 || compared.length === 0,
		summary: summarise(compared, unlistedModels, floorPct, book.currency),
		currency: book.currency,
		compared: compared.length,
		below_floor: below.map(({ row }) => row),
		changed: compared.filter(({ isChanged }) => isChanged).map(({ row }) => row),
		not_listed: notListed.map((price) => ({ model_id: price.model, token_type: price.tokenType })),
		unpriced_rates: unpriced,
	};
}
