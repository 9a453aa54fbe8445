import { DEFAULT_METER } from '../../../lib/pricing/layout';
import { CreateMeterEvent } from '../../../nodes/CreateMeterEvent/CreateMeterEvent.node';
import { ExportStripeRateCard } from '../../../nodes/ExportStripeRateCard/ExportStripeRateCard.node';
import { runNode } from '../../support/engine';
import { stripeClient } from '../../support/simulator';
import { byId, FLAT_PLAN, INPUT, MINUTE, price, useAccount } from './support';

const { simulator, applyPrices, run, one, subscribe } = useAccount();
const PRICES = [price('input', '1')];
const ada = { customer: byId('cus_ada') };

const stored = (rows, meter = {}, more = {}) =>
	rows.map((row) => ({
		...row,
		meter: JSON.stringify({ ...DEFAULT_METER, layout: 'meterPerPrice', ...meter }),
		...more,
	}));
const apply = async (items) => {
	const options = { items, parameters: { operation: 'apply' }, credential: simulator.credential() };
	return (await runNode(new ExportStripeRateCard(), options)).output[0];
};
async function findings(status, options = {}) {
	const { output } = await run('account', 'checkGoLive', {}, { version: 2, ...options });
	return output.filter((row) => row.status === status).map(({ finding }) => finding);
}

test("a 403 names the permission that Stripe names, which the call's path does not show", async () => {
	const key = simulator.createKey({ without: ['customers'] });
	await applyPrices(PRICES);
	await subscribe();
	const { error } = await run('subscription', 'getAll', {}, { key });
	expect(error.message).toContain('"Customers: Read" (rak_customer_read)');
});

describe('cards', () => {
	beforeEach(() => applyPrices(PRICES));

	test('a customer with none is warned of, and found by the go-live check', async () => {
		simulator.setCard('cus_ada', 'none');
		simulator.setCard('cus_bob', 'none');
		const noCard = [expect.stringContaining('cus_ada has no default payment method')];
		expect((await subscribe()).warnings).toEqual(noCard);
		const emailed = await subscribe({ customer: byId('cus_bob'), options: { daysUntilDue: 14 } });
		expect(emailed.warnings).toEqual([]);
		expect(await findings('problem')).toEqual(noCard);
		simulator.setCard('cus_ada', 'working');
		expect(await findings('problem')).toEqual([]);
	});

	test('a declined one is tried once in a run, and a new one works in the next', async () => {
		simulator.setCard('cus_ada', 'declined');
		const order = { ...ada, ...FLAT_PLAN };
		const { error } = await run('subscription', 'subscribe', order, { items: [{}, {}] });
		expect(error.message).toContain('2 items failed');
		expect(simulator.cardAttempts).toHaveLength(1);
		simulator.setCard('cus_ada', 'working');
		simulator.clock.advance(MINUTE);
		expect(await subscribe(FLAT_PLAN)).toMatchObject({ result: 'created' });
	});

	test('a declined one is not tried again when the reply was lost', async () => {
		simulator.setCard('cus_ada', 'declined');
		simulator.inject({ fail: 'lostReply', method: 'POST', path: '/v1/subscriptions', count: 1 });
		const { error } = await run('subscription', 'subscribe', { ...ada, ...FLAT_PLAN });
		expect(error.message).toContain('declined');
		expect(simulator.cardAttempts).toHaveLength(1);
	});
});

test('a cancellation by cancel_at alone takes the next fee off the prediction', async () => {
	await applyPrices(PRICES);
	const { subscription_id: id, period_end } = await subscribe(FLAT_PLAN);
	await stripeClient(simulator).subscriptions.update(id, {
		cancel_at: Date.parse(period_end) / 1000,
	});
	expect(await one('subscription', 'getAll')).toMatchObject({ cancel_at: period_end });
	const preview = await one('invoice', 'preview', { subscription: byId(id) });
	expect(preview).toMatchObject({ total: '0.00', matches: true });
});

test("a sandbox's subscriptions on a test clock are listed", async () => {
	const key = simulator.createKey({ live: false });
	const stripe = stripeClient(simulator, key);
	const clock = await stripe.testHelpers.testClocks.create({ frozen_time: 1_900_000_000 });
	simulator.addCustomer('cus_eve', { test_clock: clock.id });
	await applyPrices(PRICES);
	await one('subscription', 'subscribe', { customer: byId('cus_eve') }, { key });
	expect(await one('subscription', 'getAll', {}, { key })).toMatchObject({
		stripe_customer_id: 'cus_eve',
	});
});

test.each(['ISK', 'UGX'])('%s is charged and granted in whole units', async (currency) => {
	await applyPrices([price('input', '10.26', { currency })]);
	const { error } = await run('subscription', 'subscribe', { ...ada, ...FLAT_PLAN, fee: '99.5' });
	expect(error.message).toContain('Use a whole number');
	const { subscription_id } = await subscribe(FLAT_PLAN);
	const credit = { subscription: byId(subscription_id), creditUnit: 'tokens', thousands: 10 };
	expect(await one('credit', 'grantMonthly', credit)).toMatchObject({ amount: '103.00' });
});

test("two products on one account leave each other's subscriptions alone", async () => {
	await applyPrices(PRICES);
	const first = await subscribe();
	const Prices = stored(PRICES, { eventName: 'other' });
	expect(await apply(Prices)).toMatchObject({ subscriptions_to_move: [], warnings: [] });
	const earlier = { Prices };
	const subscription = byId(first.subscription_id);
	const { error } = await run('subscription', 'move', { subscription }, { earlier });
	expect(error.message).toContain("not on this table's meters");
	expect(await one('subscription', 'subscribe', ada, { earlier })).toMatchObject({
		result: 'created',
	});
	expect(await findings('problem', { earlier })).toEqual([]);
	expect(await findings('problem')).toEqual([]);
});

test("with the ledger's prices, a lacking item is no problem and a lacking permission is", async () => {
	const Prices = stored([...PRICES, price('output', '2')], {}, { rated_by_ledger: true });
	const earlier = { Prices };
	await apply(Prices);
	const { subscription_id } = await one('subscription', 'subscribe', ada, { earlier });
	const write = ['meters', 'products', 'prices', 'meterEvents', 'subscriptions', 'creditGrants'];
	const keyWith = (invoices) =>
		simulator.createKey({
			permissions: {
				...Object.fromEntries(write.map((name) => [name, 'write'])),
				customers: 'read',
				invoices,
			},
		});
	expect(await findings('problem', { earlier, key: keyWith('write') })).toEqual([]);
	expect(await findings('problem', { earlier, key: keyWith('read') })).toEqual([
		expect.stringContaining('"Invoices: Write"'),
	]);
	const moved = await run(
		'subscription',
		'move',
		{ subscription: byId(subscription_id) },
		{ earlier },
	);
	expect(moved.error.message).toContain('moves subscriptions by itself');
});

test('an event that was prepared in the other mode is not sent', async () => {
	await applyPrices(PRICES);
	const event = (livemode) => ({
		event_name: INPUT,
		identifier: `event-${livemode}`,
		timestamp: new Date().toISOString(),
		stripe_customer_id: 'cus_ada',
		payload: { stripe_customer_id: 'cus_ada', value: '5' },
		livemode,
	});
	const { output } = await runNode(new CreateMeterEvent(), {
		items: [event(false), event(true)],
		parameters: { operation: 'postPrepared' },
		credential: simulator.credential(),
		onError: 'continueRegularOutput',
	});
	expect(output).toMatchObject([
		{ status: 'failed', in_doubt: false, reason: expect.stringContaining('Prepare batch') },
		{ status: 'sent' },
	]);
	expect(simulator.events).toHaveLength(1);
});
