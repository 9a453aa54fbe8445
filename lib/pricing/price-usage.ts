import { sum } from '../decimal';
import type { Usage } from '../usage/types';
import { marginPct } from './margin';
import type { PriceBook } from './price-book';
import { rateUsage } from './rate-usage';
import { providerCost } from './rated-line';
import { amountFor } from './tiers';

const FIRST_TIER =
	"Tiered usage is priced at the first tier, since its tier depends on the customer's total for the period.";

/** Cost, price and margin of one record or total, unrounded. The cost includes overhead. */
export function priceUsage(usage: Usage, book: PriceBook) {
	const lines = rateUsage(usage, book).map((line) => ({
		...line,
		cost: providerCost(line).plus(amountFor(line.quantity, line.price.overheadPer1k)),
		amount: amountFor(line.quantity, line.price.tiers[0].pricePer1k),
	}));
	const cost = sum(lines.map((line) => line.cost));
	const price = sum(lines.map((line) => line.amount));
	const tiered = lines.some((line) => line.price.tiers.length > 1);
	return {
		...usage,
		priced_model: lines[0]?.model ?? book.match(usage.model)?.id,
		currency: book.currency,
		cost: cost.toFixed(),
		price: price.toFixed(),
		margin: price.minus(cost).toFixed(),
		margin_pct: marginPct(price.minus(cost), price),
		lines: lines.map((line) => ({
			token_type: line.tokenType,
			quantity: line.quantity.toFixed(),
			cost: line.cost.toFixed(),
			price: line.amount.toFixed(),
		})),
		warnings: [
			...(usage.warnings ?? []),
			...new Set(lines.flatMap((line) => line.warning ?? [])),
			...(tiered ? [FIRST_TIER] : []),
		],
	};
}
