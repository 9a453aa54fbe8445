import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import Stripe from 'stripe';
import { stripeClient, useSimulator } from '../../support/simulator';
import { sandboxKey } from './sandbox-key';

export const HOUR = 3600;
export const DAY = 24 * HOUR;

const realKey = sandboxKey(process.env.STRIPE_TEST_KEY);
const PATIENCE_MS = realKey ? 300_000 : 0;
if (realKey) jest.setTimeout(2 * PATIENCE_MS);

/** For cases that need the simulator's clock, keys or faults, or preview access. */
export const simulatorOnly = realKey ? describe.skip : describe;

export const unique = (prefix: string) => `${prefix}_${randomBytes(6).toString('hex')}`;

/** A sandbox takes a while to total events. The simulator must be right at once. */
export async function eventually(assert: () => Promise<void>) {
	const deadline = Date.now() + PATIENCE_MS;
	for (;;) {
		try {
			return await assert();
		} catch (error) {
			if (Date.now() >= deadline) throw error;
			await sleep(5000);
		}
	}
}

/** The account under test: a fresh simulator, or the sandbox of STRIPE_TEST_KEY. */
export function useAccount(key = {}) {
	const simulator = useSimulator({ key: { live: false, ...key } });
	const client = (apiKey?: string) =>
		realKey
			? new Stripe(apiKey ?? realKey, { maxNetworkRetries: 0 })
			: stripeClient(simulator, apiKey);
	const account = {
		simulator,
		client,
		stripe: undefined as unknown as Stripe,
		now: () => Math.floor(simulator.clock.now() / 1000),
		advance: (seconds: number) => simulator.clock.advance(seconds * 1000),
		customer: async () =>
			(await account.stripe.customers.create({ email: 'contract@example.com' })).id,
		meter: (params = {}) =>
			account.stripe.billing.meters.create({
				display_name: 'Contract suite',
				event_name: unique('contract'),
				default_aggregation: { formula: 'sum' },
				...params,
			}),
		/** A monthly price, metered if `meter` is given. */
		price: (meter, params = {}) =>
			account.stripe.prices.create({
				currency: 'usd',
				product_data: { name: 'Contract suite' },
				recurring: { interval: 'month', ...(meter && { usage_type: 'metered', meter: meter.id }) },
				...params,
			}),
		subscribe: (customer, prices, params = {}) =>
			account.stripe.subscriptions.create({
				customer,
				items: prices.map(({ id }) => ({ price: id })),
				collection_method: 'send_invoice',
				days_until_due: 30,
				...params,
			}),
		use: (meter, customer, value, params = {}) =>
			account.stripe.v2.billing.meterEvents.create(event(meter, customer, value, params)),
	};
	beforeAll(() => void (account.stripe = client()));
	return account;
}

export const event = (meter, customer, value, params = {}) => ({
	event_name: meter.event_name,
	payload: { stripe_customer_id: customer, value: String(value) },
	...params,
});

export const iso = (seconds: number) => new Date(seconds * 1000).toISOString();

export const refused = (call: Promise<unknown>, detail = {}) =>
	expect(call).rejects.toMatchObject({ statusCode: 400, ...detail });
