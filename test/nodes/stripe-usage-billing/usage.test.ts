import { pickCustomers, pickMeters, pickSubscriptions } from '../../../lib/billing/pick-lists';
import { byId, DAY, HOUR, INPUT, price, receipt, useAccount } from './support';

const { simulator, client, applyPrices, run, one, subscribe, use } = useAccount();
const meter = { __rl: true, mode: 'eventName', value: INPUT };
const customer = byId('cus_ada');

beforeEach(() => applyPrices([price('input', '1')]));

test("summaries come oldest first, for a range in the workflow's time zone", async () => {
	for (const [time, value] of [
		['08:30', 1],
		['09:10', 20],
		['09:40', 30],
		['10:10', 400],
	]) {
		simulator.clock.set(`2027-01-05T${time}:00Z`);
		await use(value);
	}
	const range = { customer, meter, start: '2027-01-05T10:00:00', end: '2027-01-05T11:30:20' };
	const options = { timezone: 'Europe/Berlin' };
	expect((await one('usage', 'getSummaries', range, options)).value).toBe('450');
	expect(
		(await run('usage', 'getSummaries', { ...range, grouping: 'hour' }, options)).output,
	).toMatchObject([
		{ start: '2027-01-05T09:00:00.000Z', value: '50' },
		{ start: '2027-01-05T10:00:00.000Z', value: '400' },
	]);
	const { error } = await run('usage', 'getSummaries', { ...range, end: '2027-01-01T00:00:00' });
	expect(error.message).toContain('is not before the end');
});

test('cancelling takes one event back, and can be repeated', async () => {
	await use(7);
	const { identifier } = await use(1000);
	const key = simulator.createKey({ permissions: { adjustments: 'write' } });
	await one('usage', 'cancelEvent', { meter, identifier }, { key });
	simulator.clock.advance(2 * DAY);
	const [{ id }] = simulator.account.meters.all();
	expect(await one('usage', 'cancelEvent', { meter: byId(id), identifier })).toMatchObject({
		event_name: INPUT,
	});
	expect(simulator.counts().totalValue).toBe(7);
});

test('an event of over a day ago cannot be cancelled, and the node says so', async () => {
	const { identifier } = await use(7);
	simulator.clock.advance(2 * DAY);
	expect((await run('usage', 'cancelEvent', { meter, identifier })).error.message).toContain(
		'Stripe answered 400',
	);
});

test('Reconcile reads its tables from earlier nodes, and warns of a difference', async () => {
	const earlier = { Receipts: [receipt(5, Date.now() - 3 * HOUR)], Ledger: [], Inbox: [] };
	const parameters = { receiptsNode: 'Receipts', ledgerNode: 'Ledger', inboxNode: 'Inbox' };
	const key = simulator.createKey({
		permissions: { meters: 'read', meterEvents: 'read', subscriptions: 'read' },
	});
	const { output, hints } = await run('usage', 'reconcile', parameters, { earlier, key });
	expect(output).toMatchObject([
		{ agrees: false, differences: [{ status: 'missing', difference: '-5' }] },
	]);
	expect(hints[0]).toContain('the ledger has 5 and Stripe has 0');
});

test('Reconcile decides nothing without the ledger', async () => {
	const earlier = { Receipts: [], Inbox: [{ state: 'held', cause: 'in_doubt' }] };
	const { error } = await run(
		'usage',
		'reconcile',
		{ receiptsNode: 'Receipts', inboxNode: 'Inbox' },
		{ earlier },
	);
	expect(error.description).toContain('Ledger Table Node');
});

describe('the lists to pick from', () => {
	const names = ({ choices }) => choices.map(({ name }) => name);

	test('customers are searched by name or email, and quotes stay text', async () => {
		simulator.addCustomer('cus_q', { name: 'The "Q" \\ Company' });
		expect(names(await pickCustomers(client(), { filter: 'ada@' }))).toEqual([
			'Ada, ada@example.com (cus_ada)',
		]);
		expect(names(await pickCustomers(client(), { filter: '"Q" \\' }))).toEqual([
			'The "Q" \\ Company (cus_q)',
		]);
		expect(names(await pickCustomers(client(), { filter: 'bo' }))).toEqual(['Bob (cus_bob)']);
	});

	test('pages follow each other, and a search looks past the first', async () => {
		simulator.configure({ maxPageSize: 1 });
		const first = await pickCustomers(client(), { filter: '' });
		const second = await pickCustomers(client(), { filter: '', cursor: first.cursor });
		expect([...first.choices, ...second.choices].map(({ value }) => value).sort()).toEqual([
			'cus_ada',
			'cus_bob',
		]);
		expect(second.cursor).toBeUndefined();
		simulator.addMeter('newer');
		expect(names(await pickMeters(client(), { filter: 'SMALL' }))).toEqual([
			`small input tokens (${INPUT})`,
		]);
	});

	test("subscriptions go by their customer's name", async () => {
		const { subscription_id } = await subscribe();
		await subscribe({ customer: byId('cus_bob') });
		expect((await pickSubscriptions(client(), { filter: 'ada,' })).choices).toEqual([
			{ name: `Ada, active (${subscription_id})`, value: subscription_id },
		]);
	});
});
