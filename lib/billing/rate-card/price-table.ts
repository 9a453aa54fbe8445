import { usdRateColumn } from '../../pricing/exchange';
import type { Price, PriceBook, PricedModel } from '../../pricing/price-book';
import { tierColumns } from '../../pricing/tier-bounds';

const rowsOf = (price: Price, model: PricedModel, book: PriceBook) =>
	price.tiers.map((tier, index) => ({
		provider: price.provider,
		model_id: price.model,
		token_type: price.tokenType,
		currency: book.currency,
		cost_per_1k: price.costPer1k.toString(),
		overhead_per_1k: price.overheadPer1k.toString(),
		client_price_per_1k: tier.pricePer1k.toString(),
		price_type: price.type,
		...tierColumns(price, index),
		aliases: model.aliases.join(', '),
		long_context_threshold: model.longContextThreshold,
		...usdRateColumn(book.currency, book.usdRate),
	}));

/** A price book as clean rows, one for each model, token type and tier. They read back whole. */
export const priceTable = (book: PriceBook) =>
	book.models.flatMap((model) =>
		[...model.prices.values()].flatMap((price) => rowsOf(price, model, book)),
	);
