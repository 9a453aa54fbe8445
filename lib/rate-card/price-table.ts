import type { Price, PriceBook } from '../pricing/price-book';

const inThousands = (tokens: number | null) => (tokens === null ? null : tokens / 1000);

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
		tier_start_1k:
			price.type === 'flat' ? null : inThousands(price.tiers[index - 1]?.upToTokens ?? 0),
		tier_end_1k: inThousands(tier.upToTokens),
		aliases: model?.aliases.join(', ') ?? '',
		long_context_threshold: model?.longContextThreshold ?? null,
	}));
}

/** A price book as clean rows, one for each model, token type and tier. */
export const priceTable = (book: PriceBook) => book.prices.flatMap((price) => rowsOf(price, book));
