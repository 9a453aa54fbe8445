import type { Price, PriceBook } from '../../pricing/price-book';
import { tierColumns } from '../../pricing/tier-bounds';

function rowsOf(price: Price, book: PriceBook) {
	const model = book.candidates(price.model).find(({ id }) => id === price.model);
	return price.tiers.map((tier, index) => ({
		provider: price.provider,
		model_id: price.model,
		token_type: price.tokenType,
		currency: book.currency,
		cost_per_1k: price.costPer1k.toString(),
		overhead_per_1k: price.overheadPer1k.toString(),
		client_price_per_1k: tier.pricePer1k.toString(),
		price_type: price.type,
		...tierColumns(price, index),
		aliases: model?.aliases.join(', ') ?? '',
		long_context_threshold: model?.longContextThreshold ?? null,
	}));
}

/** A price book as clean rows, one for each model, token type and tier. */
export const priceTable = (book: PriceBook) => book.prices.flatMap((price) => rowsOf(price, book));
