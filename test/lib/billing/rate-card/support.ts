import { Simulator } from '../../../../dev/simulator/simulator';
import { DEFAULT_METER } from '../../../../lib/pricing/layout';
import { readPriceBook } from '../../../../lib/pricing/price-book';
import { applyChanges } from '../../../../lib/billing/rate-card/apply';
import { buildRateCard } from '../../../../lib/billing/rate-card/desired';
import { planChanges } from '../../../../lib/billing/rate-card/plan';
import { StripeClient } from '../../../../lib/stripe/client';

export const row = (model_id, token_type, client_price_per_1k, more = {}) => ({
	model_id,
	token_type,
	client_price_per_1k,
	...more,
});

/** The rows of a price with two tiers, the first ending at `end1k`. */
export const tiered = (model, type, price_type, end1k, [first, second]) => [
	row(model, type, first, { price_type, tier_end_1k: end1k }),
	row(model, type, second, { price_type, tier_start_1k: end1k }),
];

export const cardOf = (rows, layout, meter = {}) =>
	buildRateCard(readPriceBook(rows), { ...DEFAULT_METER, layout, ...meter });

export const connectionTo = (send) => ({
	send,
	clock: { now: Date.now, sleep: async () => {} },
	key: { kind: 'restricted', live: true },
	connect: false,
});

/** A simulated account with preview access, reached with no socket. */
export function openAccount(settings = {}) {
	const simulator = new Simulator({ key: { preview: true }, ...settings });
	const client = new StripeClient(connectionTo(simulator.sender()));
	return {
		simulator,
		client,
		plan: (card) => planChanges(client, card),
		apply: async (card, by = client) => applyChanges(by, await planChanges(by, card)),
		writes: () => simulator.requests.filter(({ method }) => method !== 'GET'),
	};
}
