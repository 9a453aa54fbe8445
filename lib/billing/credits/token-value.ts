import { type Decimal, sum } from '../../decimal';
import { BillingError } from '../../errors';
import type { Receipt } from '../receipt';
import { roundToChargeable } from '../../pricing/currency';
import type { PriceBook } from '../../pricing/price-book';
import { countsTokens } from '../../usage/rate-class';

function averagePrice(book: PriceBook): Decimal {
	const prices = book.prices.filter(({ tokenType }) => countsTokens(tokenType));
	if (prices.length > 0)
		return sum(prices.map(({ tiers }) => tiers[0].pricePer1k)).div(prices.length);
	throw new BillingError(
		'There are no token prices to value the free tokens at',
		'Give this node a price table, or give the credit as an amount of money.',
	);
}

/**
 * Stripe's credit is money. Free tokens are worth the blended price of the usage in `receipts`, or,
 * where there is none yet, the average of the table's prices.
 */
export function valueOfTokens(thousands: Decimal, book: PriceBook, receipts: Receipt[]) {
	if (thousands.isZero()) return { amount: thousands };
	const used = receipts.filter(
		(one) => countsTokens(one.token_type) && one.currency === book.currency,
	);
	const tokens = sum(used.map(({ quantity }) => quantity));
	const per1k = tokens.isZero()
		? averagePrice(book)
		: sum(used.map(({ price }) => price))
				.times(1000)
				.div(tokens);
	return {
		amount: roundToChargeable(thousands.times(per1k), book.currency),
		valuedAt: tokens.isZero() ? 'table_average' : 'own_usage',
	};
}
