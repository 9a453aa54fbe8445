import type Stripe from 'stripe';
import { Decimal, ZERO } from '../../decimal';
import { fromMinorUnits } from '../../pricing/currency';
import { type Tiered, tierTotal } from '../../pricing/tiers';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import type { Tariff, Tie } from '../books/book';

function tariffOf(price: Stripe.Price): Tariff {
	const divideBy = price.transform_quantity?.divide_by;
	const major = (minor: unknown) => fromMinorUnits(String(minor ?? 0), price.currency);
	const per1k = (minor: unknown) =>
		major(minor)
			.times(1000)
			.div(divideBy ?? 1)
			.toFixed();
	const common = { meter: price.recurring?.meter ?? undefined, divideBy };
	if (price.billing_scheme !== 'tiered') {
		return { ...common, type: 'flat', tiers: [[null, per1k(price.unit_amount_decimal)]] };
	}
	return {
		...common,
		type: price.tiers_mode === 'volume' ? 'volume' : 'graduated',
		tiers: (price.tiers ?? []).map((tier) => [
			tier.up_to,
			per1k(tier.unit_amount_decimal),
			major(tier.flat_amount_decimal).toFixed(),
		]),
	};
}

/** `known` spares the read for a price that has no tiers, since Stripe embeds all but those. */
export async function learnTariff(
	stripe: StripeClient,
	tie: Tie,
	id: string,
	known?: Stripe.Price,
) {
	return (tie.tariffs[id] ??= tariffOf(
		known && known.billing_scheme !== 'tiered'
			? known
			: await stripe.get<Stripe.Price>(path`/v1/prices/${id}`, { expand: ['tiers'] }),
	));
}

export const storedTariff = ({ type, tiers }: Tiered): Tariff => ({
	type,
	tiers: tiers.map(({ upToTokens, pricePer1k }) => [upToTokens, pricePer1k.toFixed()]),
});

export const tieredOf = ({ type, tiers }: Tariff): Tiered => ({
	type,
	tiers: tiers.map(([upToTokens, per1k, flatFee = '0']) => ({
		upToTokens,
		pricePer1k: new Decimal(per1k),
		flatFee: new Decimal(flatFee),
	})),
});

/** What a quantity adds to an invoice. A fee that is due with no usage at all is not the ledger's. */
export const usageCharge = (tiered: Tiered, quantity: Decimal): Decimal =>
	tierTotal(tiered, quantity).minus(tierTotal(tiered, ZERO));
