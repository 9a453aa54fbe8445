import type { Decimal } from '../decimal';

const PERCENT_DECIMALS = 6;

/** The margin as a share of the price, or null where the price is zero. */
export const exactMarginPct = (margin: Decimal, price: Decimal): Decimal | null =>
	price.isZero() ? null : margin.times(100).div(price);

/** The same as it leaves a node. */
export const marginPct = (margin: Decimal, price: Decimal): string | null =>
	exactMarginPct(margin, price)?.toDecimalPlaces(PERCENT_DECIMALS).toFixed() ?? null;
