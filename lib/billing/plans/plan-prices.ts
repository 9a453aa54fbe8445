// Prices that a plan needs beside the exported ones. Customers on the same terms share them.
import type Stripe from 'stripe';
import type { Decimal } from '../../decimal';
import { toMinorUnits } from '../../pricing/currency';
import { buildRateCard } from '../rate-card/desired';
import { BASED_ON, isManaged, metadataFor } from '../rate-card/ownership';
import { priceBody, PRICES } from '../rate-card/prices';
import type { CardPrice, RateCard } from '../rate-card/types';
import type { StripeClient } from '../../stripe/client';
import { INCLUDED_TOKENS } from '../subscriptions/items';
import { writeOnce } from '../write-once';
import type { ExportedPrice, PriceTable } from './exported';
import { withIncluded } from './included';

/** The lookup key holds all that makes the price, so one that is found is the right one. */
async function priceOnce(stripe: StripeClient, lookupKey: string, body: object): Promise<string> {
	const holders = (active: boolean) =>
		stripe.list<Stripe.Price>(PRICES, { lookup_keys: [lookupKey], active });
	const [archived] = await holders(false);
	const params = {
		...body,
		lookup_key: lookupKey,
		transfer_lookup_key: archived && isManaged(archived),
	};
	const { object } = await writeOnce(stripe, {
		identity: [params, archived?.id],
		find: async () => (await holders(true)).find(isManaged),
		create: (idempotencyKey) => stripe.post<Stripe.Price>(PRICES, params, { idempotencyKey }),
	});
	return object.id;
}

export function feePrice(stripe: StripeClient, card: RateCard, fee: Decimal): Promise<string> {
	const minor = toMinorUnits(fee, card.currency).toString();
	return priceOnce(stripe, `${card.meter.eventName}:fee:${card.currency}:${minor}`, {
		currency: card.currency,
		unit_amount: minor,
		recurring: { interval: 'month' },
		product_data: { name: 'Monthly fee' },
		metadata: metadataFor(card),
	});
}

/** The exported price, or a copy of it whose first `tokens` are free. */
export async function usagePrice(
	stripe: StripeClient,
	{ book, card }: PriceTable,
	exported: ExportedPrice,
	tokens: number,
): Promise<string> {
	if (tokens === 0 || !exported.price) return exported.id;
	const prices = [withIncluded(exported.price, tokens)];
	const [wanted] = buildRateCard({ ...book, prices }, card.meter).prices as [CardPrice];
	return priceOnce(stripe, `${exported.id}:included:${tokens}`, {
		...priceBody(card, wanted, exported.meter),
		metadata: { ...metadataFor(card, wanted), [BASED_ON]: exported.id, [INCLUDED_TOKENS]: tokens },
	});
}
