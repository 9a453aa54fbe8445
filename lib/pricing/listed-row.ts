import type { Decimal } from '../decimal';
import type { ListedRow, Price, PricedModel } from './book-types';
import type { Listing } from './catalogue/data';
import { hostNamed, listingsMeant, listingWithId } from './catalogue/lookup';

/** A converted cost is cut to Stripe's decimals, which moves it by less than this share. */
const CONVERSION_ERROR = '0.00001';

/** Whether a price's cost is this amount of USD. */
export function costsUsd(price: Price, usdPer1k: string | undefined, usdRate?: Decimal): boolean {
	if (usdPer1k === undefined || !usdRate) return false;
	const converted = usdRate.times(usdPer1k);
	return converted.minus(price.costPer1k).abs().lte(converted.times(CONVERSION_ERROR));
}

/** The latest period in which the listing had this price's cost. */
export const periodOfPrice = (listing: Listing, price: Price, usdRate?: Decimal) =>
	listing.periods.findLast(({ costsPer1k }) =>
		costsUsd(price, costsPer1k[price.tokenType], usdRate),
	);

export function listedRow(model: PricedModel, usdRate?: Decimal): ListedRow | undefined {
	const { provider, id, aliases, prices } = model;
	const picked = listingWithId(provider, id);
	const host = hostNamed(provider) || undefined;
	const listings = picked
		? [picked]
		: [id, ...aliases].flatMap((name) => listingsMeant(name, host));
	const input = prices.get('input');
	const sameCost = listings.find((listing) => input && periodOfPrice(listing, input, usdRate));
	const listing = sameCost ?? listings[0];
	if (!listing) return undefined;
	const isPicked = picked !== undefined;
	// With no rate to USD the costs cannot be compared, and the names must do.
	return { listing, isPicked, hasListedCosts: usdRate ? sameCost !== undefined : isPicked };
}
