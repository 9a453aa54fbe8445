import type Stripe from 'stripe';
import type { StripeClient } from '../../stripe/client';
import { type Meter, meterChanges, readMeters } from './meters';
import { type PricingPlanState, readPricingPlanState } from './preview';
import { priceChanges, readPrices } from './prices';
import { pricingPlanChanges } from './pricing-plan';
import { productChanges, readProducts } from './products';
import type { Change, RateCard } from './types';

/** What a Stripe account holds under the card's event names and lookup keys. */
interface Account {
	meters: Map<string, Meter>;
	products: Map<string, Stripe.Product>;
	prices: Map<string, Stripe.Price>;
	pricingPlan: PricingPlanState;
}

const EMPTY_ACCOUNT: Account = {
	meters: new Map(),
	products: new Map(),
	prices: new Map(),
	pricingPlan: { items: new Map(), rates: [], components: [] },
};

async function readAccount(client: StripeClient, card: RateCard): Promise<Account> {
	if (card.meter.layout === 'sharedMeter') {
		// First, because it is the call that explains an account without the preview.
		const pricingPlan = await readPricingPlanState(client, card);
		return { ...EMPTY_ACCOUNT, pricingPlan, meters: await readMeters(client, card) };
	}
	return {
		...EMPTY_ACCOUNT,
		meters: await readMeters(client, card),
		products: await readProducts(client, card),
		prices: await readPrices(client, card),
	};
}

/** The changes that bring an account, by default an empty one, to the card, in writing order. */
export function changesFor(card: RateCard, account = EMPTY_ACCOUNT): Change[] {
	const { meters, products, prices, pricingPlan } = account;
	return [
		...meterChanges(card, meters),
		...(card.meter.layout === 'sharedMeter'
			? pricingPlanChanges(card, pricingPlan, meters)
			: [...productChanges(card, products), ...priceChanges(card, prices, meters)]),
	];
}

/** Compares the card with the Stripe account. It only reads. */
export const planChanges = async (client: StripeClient, card: RateCard): Promise<Change[]> =>
	changesFor(card, await readAccount(client, card));
