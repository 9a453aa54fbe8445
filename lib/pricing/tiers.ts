import { Decimal, sum, ZERO } from '../decimal';
import type { PriceType } from './types';

export interface Tier {
	/** Inclusive. Null is unbounded. */
	upToTokens: number | null;
	pricePer1k: Decimal;
	/** Stripe's `flat_amount`, charged once where the tier is used. */
	flatFee?: Decimal;
}

export interface Tiered {
	type: PriceType;
	tiers: readonly Tier[];
}

export const amountFor = (tokens: Decimal, per1k: Decimal): Decimal =>
	tokens.times(per1k).div(1000);

/** The index of the tier that the last of so many tokens falls in. */
export const tierIndexAt = ({ tiers }: Tiered, tokens: Decimal): number =>
	tiers.findIndex(({ upToTokens }) => upToTokens === null || tokens.lte(upToTokens));

/** What one period's tokens come to, unrounded. */
export function tierTotal(price: Tiered, tokens: Decimal): Decimal {
	const reached = price.tiers.slice(0, tierIndexAt(price, tokens) + 1);
	const used = price.type === 'graduated' ? reached : reached.slice(-1);
	return sum(
		used.map((tier, index) => {
			const inTier = Decimal.min(tokens, tier.upToTokens ?? tokens).minus(
				used[index - 1]?.upToTokens ?? 0,
			);
			return amountFor(inTier, tier.pricePer1k).plus(tier.flatFee ?? ZERO);
		}),
	);
}
