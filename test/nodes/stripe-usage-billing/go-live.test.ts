import { stripeClient } from '../../support/simulator';
import { byId, INPUT, MINUTE, OUTPUT, price, receipt, useAccount } from './support';

const { simulator, applyPrices, storePrices, run, one, subscribe } = useAccount();

async function check(Receipts = [], options = {}) {
	const { output, error } = await run(
		'account',
		'checkGoLive',
		{ receiptsNode: 'Receipts' },
		{ earlier: { Receipts }, ...options },
	);
	expect(error).toBeUndefined();
	expect(output.filter(({ status, fix }) => status !== 'ok' && !fix)).toEqual([]);
	const texts = (wanted) =>
		output.filter(({ status }) => status === wanted).map(({ finding }) => finding);
	return {
		ready: output[0].ready,
		problems: texts('problem'),
		warnings: texts('warning'),
		manual: texts('manual'),
	};
}
const containing = (...texts) => texts.map((text) => expect.stringContaining(text));

test('a sound account is ready, lists what to check by hand, and is not changed', async () => {
	await applyPrices([price('input', '1')]);
	await subscribe();
	const seen = simulator.requests.length;
	expect(await check([receipt(5, Date.now() + MINUTE)])).toEqual({
		ready: true,
		problems: [],
		warnings: [],
		manual: containing('grace period', 'Smart Retries', 'test clock'),
	});
	const posts = simulator.requests.slice(seen).filter(({ method }) => method !== 'GET');
	expect(new Set(posts.map(({ status }) => status))).toEqual(new Set([400]));
});

test('a full key, a sandbox and each missing permission are named', async () => {
	await applyPrices([price('input', '1')]);
	const full = await check([], { key: simulator.createKey({ kind: 'secret', live: false }) });
	expect(full).toMatchObject({ ready: true, warnings: containing('not restricted', 'sandbox') });
	const key = simulator.createKey({
		without: ['meterEvents', 'creditGrants', 'events', 'subscriptions'],
	});
	expect(await check([], { key })).toMatchObject({
		ready: false,
		problems: containing('"Billing Meter Events: Write"', 'Could not be checked'),
		warnings: containing('"Subscriptions: Write"', '"Credit Grants: Write"', '"Events: Read"'),
	});
});

test.each([
	[{ default_aggregation: { formula: 'count' } }, 'Its formula is "count"'],
	[{ value_settings: { event_payload_key: 'tokens' } }, 'Its value key is "tokens"'],
	[{ event_time_window: 'hour' }, 'Its event time window is "hour"'],
])('a meter with %j is a problem', async (params, text) => {
	simulator.addMeter(INPUT, params);
	storePrices([price('input', '1')]);
	expect((await check()).problems).toEqual(
		containing(text, `The price "${INPUT}" is not in Stripe`),
	);
});

test('a deactivated meter and a price that differs from the table are problems', async () => {
	await applyPrices([price('input', '1'), price('output', '2')]);
	await stripeClient(simulator).billing.meters.deactivate(
		simulator.account.metersByEventName.get(OUTPUT).id,
	);
	storePrices([price('input', '1.5'), price('output', '2')]);
	expect((await check()).problems).toEqual(
		containing('deactivated', 'Stripe has 0.1 and the table has 0.15'),
	);
});

test('usage that no subscription bills, or that two bill, is a problem', async () => {
	await applyPrices([price('input', '1')]);
	await subscribe();
	await stripeClient(simulator).subscriptions.create({
		customer: 'cus_ada',
		items: [{ price: simulator.account.prices.all()[0].id }],
	});
	const { problems } = await check([receipt(5, Date.now(), { stripe_customer_id: 'cus_bob' })]);
	expect(problems).toEqual(
		containing('cus_ada is billed more than once', `cus_bob uses ${INPUT}, and no active`),
	);
});

test('old prices are found, and so is usage that reached Stripe after its price was replaced', async () => {
	await applyPrices([price('input', '1')]);
	const { subscription_id } = await subscribe();
	await applyPrices([price('input', '2')]);
	expect((await check()).warnings).toEqual(containing('bills at earlier prices'));
	simulator.clock.advance(10 * MINUTE);
	await one('subscription', 'move', { subscription: byId(subscription_id) });
	const before = Date.now() + MINUTE;
	const late = receipt(5, before, { recorded_at: new Date(before + 20 * MINUTE).toISOString() });
	expect((await check([receipt(5, before), late])).warnings).toEqual(
		containing('cus_ada has 1 event'),
	);
});
