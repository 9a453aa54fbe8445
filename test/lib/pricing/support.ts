import { CATALOGUE, catalogueCost, RATE_GROUPS } from '../../../lib/pricing/catalogue';
import { withDistinctIds } from '../../../lib/pricing/cost-table';
import { readPriceBook } from '../../../lib/pricing/price-book';

export const priceRow = (token_type, client_price_per_1k, more = {}) => ({
	model_id: 'm',
	token_type,
	client_price_per_1k,
	...more,
});

/** A book for the one model `m`, from its prices per 1K by rate class. */
export const bookOf = (prices, more = {}) =>
	readPriceBook(Object.entries(prices).map(([type, price]) => priceRow(type, price, more)));

export const record = (counts) => ({
	model: 'm',
	timestamp: '2026-12-01T09:00:00.000Z',
	input_tokens: 0,
	output_tokens: 0,
	cache_tokens: 0,
	cache_write_tokens: 0,
	...counts,
});

/** Price rows for catalogue models, at a price equal to the cost. */
export const catalogueRows = (keys, { groups = RATE_GROUPS, day = CATALOGUE.date } = {}) =>
	withDistinctIds(keys.map((key) => catalogueCost(key, groups, Date.parse(day)))).flatMap((cost) =>
		[...cost.costsPer1k].map(([type, per1k]) =>
			priceRow(type, per1k.toFixed(), {
				provider: cost.provider,
				model_id: cost.id,
				cost_per_1k: per1k.toFixed(),
				aliases: cost.aliases,
				long_context_threshold: cost.longContextThreshold,
			}),
		),
	);

export const catalogueBook = (keys, options = {}) => readPriceBook(catalogueRows(keys, options));
