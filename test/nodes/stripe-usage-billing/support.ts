import { DEFAULT_METER } from '../../../lib/pricing/layout';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { applyChanges } from '../../../lib/billing/rate-card/apply';
import { buildRateCard } from '../../../lib/billing/rate-card/desired';
import { planChanges } from '../../../lib/billing/rate-card/plan';
import { StripeClient } from '../../../lib/stripe/client';
import { StripeUsageBilling } from '../../../nodes/StripeUsageBilling/StripeUsageBilling.node';
import { runNode } from '../../support/engine';
import { stripeClient, useSimulator } from '../../support/simulator';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const INPUT = 'ai_tokens_small_input';
export const OUTPUT = 'ai_tokens_small_output';

export const byId = (value) => ({ __rl: true, mode: 'id', value });

export const price = (token_type, client_price_per_1k, more = {}) => ({
	model_id: 'small',
	token_type,
	currency: 'USD',
	client_price_per_1k,
	...more,
});

let serial = 0;

export const receipt = (value, timeMs, more = {}) => ({
	identifier: `receipt-${serial++}`,
	status: 'sent',
	event_name: INPUT,
	stripe_customer_id: 'cus_ada',
	model: 'small',
	token_type: 'input',
	timestamp: new Date(timeMs).toISOString(),
	recorded_at: new Date(timeMs).toISOString(),
	value: String(value),
	quantity: String(value),
	currency: 'USD',
	...more,
});

/** A simulated account with two customers, and the node pointed at it. */
export function useAccount(options = {}) {
	const simulator = useSimulator(options);
	let stored = [];
	beforeEach(() => {
		stored = [];
		simulator.addCustomer('cus_ada', { name: 'Ada', email: 'ada@example.com' });
		simulator.addCustomer('cus_bob', { name: 'Bob' });
	});

	const client = () =>
		new StripeClient({
			send: simulator.sender(),
			clock: { now: () => simulator.clock.now(), sleep: async () => {} },
			key: { kind: 'restricted', live: true },
			connect: false,
		});

	/** Makes `rows` the stored price table, and leaves Stripe as it is. */
	function storePrices(rows, layout = 'meterPerPrice') {
		const meter = { ...DEFAULT_METER, layout };
		stored = rows.map((row) => ({ ...row, meter: JSON.stringify(meter) }));
		return buildRateCard(readPriceBook(rows), meter);
	}

	async function applyPrices(rows, layout = 'meterPerPrice') {
		await applyChanges(client(), await planChanges(client(), storePrices(rows, layout)));
	}

	const run = (
		resource,
		operation,
		parameters = {},
		{ earlier = {}, key = simulator.key, ...rest } = {},
	) =>
		runNode(new StripeUsageBilling(), {
			version: 1,
			parameters: { resource, operation, pricesNode: 'Prices', ...parameters },
			earlier: { Prices: stored, ...earlier },
			credential: simulator.credential(key),
			...rest,
		});

	/** The one item of a run that must succeed. */
	async function one(...args) {
		const { error, output } = await run(...args);
		if (error) throw error;
		expect(output).toHaveLength(1);
		return output[0];
	}

	const subscribe = (parameters = {}) =>
		one('subscription', 'subscribe', { customer: byId('cus_ada'), ...parameters });

	/** Posts usage with the official client, and lets two minutes pass on each side of it. */
	async function use(value, event_name = INPUT, payload = {}) {
		simulator.clock.advance(2 * MINUTE);
		const event = await stripeClient(simulator).v2.billing.meterEvents.create({
			event_name,
			payload: { stripe_customer_id: 'cus_ada', value: String(value), ...payload },
		});
		simulator.clock.advance(2 * MINUTE);
		return event;
	}

	const writes = () => simulator.requests.filter(({ method }) => method !== 'GET').length;

	return { simulator, client, storePrices, applyPrices, run, one, subscribe, use, writes };
}

export const FLAT_PLAN = {
	plan: 'flatFee',
	fee: '100',
	included: { values: [{ quantity: 1000 }] },
};
