// What a subscription's items bill: usage on a meter, or a fee.
import type Stripe from 'stripe';
import { type Decimal, sum } from '../../decimal';
import { fromMinorUnits } from '../../pricing/currency';
import { SECOND_MS } from '../../time';
import type { Subscription } from './subscription';

/** The metadata key that says how many tokens a price gives free each period. */
export const INCLUDED_TOKENS = 'included_tokens';

export interface MeteredItem {
	id: string;
	meter: string;
	price: Stripe.Price;
	includedTokens: number;
	/** An item bills only usage from the time that it was added. */
	addedMs: number;
}

/** The first items can be stamped a moment after their subscription. */
const FIRST_ITEMS_MS = 2 * SECOND_MS;

export const meteredItems = ({ items, createdMs, startedMs }: Subscription): MeteredItem[] =>
	items.flatMap(({ id, price, created }) => {
		const meter = price.recurring?.meter;
		if (!meter) return [];
		const includedTokens = Number(price.metadata[INCLUDED_TOKENS] ?? 0);
		const isFirst = created * SECOND_MS <= createdMs + FIRST_ITEMS_MS;
		return [
			{ id, meter, price, includedTokens, addedMs: isFirst ? startedMs : created * SECOND_MS },
		];
	});

export const feeItems = ({ items }: Subscription) =>
	items.filter(({ price }) => price.recurring?.usage_type === 'licensed');

/** In major units. */
export const flatFee = (subscription: Subscription): Decimal =>
	sum(
		feeItems(subscription).map(({ price, quantity = 1 }) =>
			fromMinorUnits(String(price.unit_amount_decimal ?? 0), price.currency).times(quantity),
		),
	);
