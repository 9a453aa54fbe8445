import { groupBy } from '../collections';
import { Decimal } from '../decimal';
import { marginPct } from './margin';
import { modelMatcher } from './model-match';
import type { Price, PriceBook } from './price-book';
import type { ListedModel } from './price-list';
import { UNIT } from '../usage/rate-class';

const MAX_SUMMARY_LINES = 20;

/** The lists' names for providers that the catalogue calls something else. */
const LIST_PROVIDERS = new Map([
	['aws', 'bedrock'],
	['fireworks', 'fireworks_ai'],
	['google', 'gemini'],
	['moonshotai', 'moonshot'],
	['together', 'together_ai'],
	['voyageai', 'voyage'],
	['x-ai', 'xai'],
]);

/** Hosts charge differently for one model, so the stored provider's own entry comes first. */
function listingFinder(list: ListedModel[]) {
	const byId = new Map(list.map((model) => [model.id.toLowerCase(), model]));
	const candidates = modelMatcher(list);
	return (provider: string, names: string[]): ListedModel | undefined => {
		const prefixes = [provider, LIST_PROVIDERS.get(provider.toLowerCase()) ?? provider].map(
			(name) => `${name}/`,
		);
		const keys = [...prefixes, ''].flatMap((prefix) =>
			names.map((name) => (prefix + name).toLowerCase()),
		);
		const exact = keys.map((key) => byId.get(key)).find(Boolean);
		// With a known provider in front, the name never matches another host's entry.
		const near = names.map((name) => candidates(provider ? `${provider}/${name}` : name));
		return exact ?? near.find((found) => found.length === 1)?.[0];
	};
}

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
	const tokenPrices = book.prices.filter(({ tokenType }) => tokenType !== UNIT);
	for (const [id, prices] of groupBy(tokenPrices, ({ model }) => model)) {
		const listed = findListing(prices[0].provider, [id, ...(book.match(id)?.aliases ?? [])]);
		if (!listed) unlistedModels.push(id);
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
	};
}
