import { Simulator } from '../../dev/simulator';
import { startSimulatorProcess } from '../../dev/simulator/process';

const START_MS = Date.parse('2027-01-01T00:00:00Z');

let simulator: Simulator;

function setUp(options = {}) {
	simulator = new Simulator({ clock: { now: () => START_MS }, anyCustomer: true, ...options });
	simulator.addMeter('tokens');
}

const eventRequest = (customer = 'cus_1', headers = {}) => ({
	method: 'POST',
	path: '/v2/billing/meter_events',
	headers: { 'Content-Type': 'application/json', ...headers },
	body: JSON.stringify({
		event_name: 'tokens',
		payload: { stripe_customer_id: customer, value: '5', model: 'm', token_type: 'input' },
	}),
});

const post = (customer?, headers?) => simulator.sender()(eventRequest(customer, headers));

async function statuses(count, send = () => post()) {
	const found: number[] = [];
	while (found.length < count) found.push((await send()).status);
	return found;
}

beforeEach(() => setUp());

describe('faults', () => {
	test.each([
		[{ fail: 429, nth: 2 }, [200, 429, 200, 200], 3],
		[{ fail: 409, nth: 2, count: 2 }, [200, 409, 409, 200], 2],
		[{ fail: 500, count: 1 }, [500, 200, 200, 200], 3],
		[{ fail: 500, count: 1, afterWrite: true }, [500, 200, 200, 200], 4],
		[{ fail: 'lostReply' }, [0, 0, 0, 0], 4],
		[{ fail: 'lostReply', afterWrite: false }, [0, 0, 0, 0], 0],
		[{ fail: 503, path: '/v1/' }, [200, 200, 200, 200], 4],
		[{ fail: 503, when: ({ params }) => params.event_name === 'tokens' }, [503, 503, 503, 503], 0],
	])('%j answers %j and stores %d', async (fault, answers, stored) => {
		simulator.inject(fault);
		expect(await statuses(4)).toEqual(answers);
		expect(simulator.requests.map(({ status }) => status)).toEqual(answers);
		expect(simulator.events).toHaveLength(stored);
	});

	test('a rate repeats with its seed', async () => {
		const history = (seed) => {
			setUp();
			simulator.inject({ fail: 429, rate: 0.5, seed });
			return statuses(100);
		};
		const first = await history(1);
		expect(first.filter((status) => status === 429).length / 100).toBeCloseTo(0.5, 0.5);
		expect(await history(1)).toEqual(first);
		expect(await history(2)).not.toEqual(first);
	});

	test('a fault can advise on retrying', async () => {
		simulator.inject({ fail: 429, shouldRetry: false, retryAfterSeconds: 2 });
		expect((await post()).headers).toEqual({ 'stripe-should-retry': 'false', 'retry-after': '2' });
	});

	test('a call hangs, after its write, until the faults are cleared', async () => {
		const fault = simulator.inject({ fail: 'hang' });
		const reply = post();
		await fault.struck;
		expect(await Promise.race([reply, new Promise((end) => setImmediate(end, 'open'))])).toBe(
			'open',
		);
		expect(simulator.totals()).toEqual({ 'cus_1|m|input': 5 });
		simulator.clearFaults();
		expect((await reply).status).toBe(0);
	});
});

test('a customer and meter take one call at a time, and so does an idempotency key', async () => {
	const key = { 'Idempotency-Key': 'key' };
	const replies = await Promise.all([
		post('cus_1'),
		post('cus_1'),
		post('cus_2', key),
		post('cus_2', key),
	]);
	expect(replies.map(({ status, body }) => body.error?.code ?? status)).toEqual([
		200,
		'too_many_concurrent_requests',
		200,
		'idempotency_key_in_use',
	]);
	expect((await post('cus_1')).status).toBe(200);
});

test.each([
	['live', true, {}, 1000],
	['sandbox', false, {}, 25],
	['Connect', true, { 'Stripe-Account': 'acct_1' }, 100],
])('%s calls are limited to their rate', async (_, live, headers, perSecond) => {
	setUp({ rateLimits: true, key: { live } });
	const send = () => post('cus_1', headers);
	expect((await statuses(perSecond + 1, send)).indexOf(429)).toBe(perSecond);
	simulator.clock.advance(200);
	expect((await statuses(perSecond / 5 + 1, send)).indexOf(429)).toBe(perSecond / 5);
});

test("latency is spent in the given clock's sleep", async () => {
	const sleep = jest.fn(async () => {});
	setUp({ latencyMs: 50, clock: { now: () => START_MS, sleep } });
	await post();
	expect(sleep.mock.calls).toEqual([[50]]);
});

test.each([
	['no API version', { headers: { 'Content-Type': 'application/json', 'Stripe-Version': '' } }],
	['a form', { headers: { 'Content-Type': 'application/x-www-form-urlencoded' } }],
	['broken JSON', { body: '{' }],
	[
		'a number in the payload',
		{ body: '{"event_name":"tokens","payload":{"stripe_customer_id":"cus_1","value":5}}' },
	],
])('v2 refuses %s', async (_, change) => {
	expect((await simulator.sender()({ ...eventRequest(), ...change })).status).toBe(400);
});

test('a reset leaves only the ready key', async () => {
	await post();
	simulator.inject({ fail: 500 });
	simulator.revokeKey();
	simulator.clock.advance(1000);
	simulator.reset();
	expect([simulator.clock.now(), simulator.events, simulator.requests]).toEqual([START_MS, [], []]);
	expect((await post()).body.error.code).toBe('no_meter');
});

test('a simulator in its own process takes calls and commands', async () => {
	const remote = await startSimulatorProcess({ anyCustomer: true });
	try {
		await remote.addMeter('tokens');
		await expect(remote.addMeter('tokens')).rejects.toThrow('already exists');
		const { path, ...request } = eventRequest('cus_1', {
			Authorization: `Bearer ${remote.key}`,
			'Stripe-Version': '2026-11-18.endive',
		});
		await fetch(remote.url + path, request);
		expect(await remote.counts()).toMatchObject({ requests: 1, events: 1, totalValue: 5 });
	} finally {
		await remote.stop();
	}
});

test('ids differ between simulators and after a reset, and repeat with a seed', () => {
	const twoIds = (options = {}) => {
		const one = new Simulator(options);
		const before = one.addMeter('tokens').id;
		one.reset();
		return [before, one.addMeter('tokens').id];
	};
	expect(new Set([...twoIds(), ...twoIds(), ...twoIds({ seed: 1 })]).size).toBe(6);
	expect(twoIds({ seed: 1 })).toEqual(twoIds({ seed: 1 }));
});

test('reads are counted apart from writes', async () => {
	await post();
	await simulator.sender()({ method: 'GET', path: '/v1/prices' });
	expect(simulator.counts()).toMatchObject({ requests: 2, reads: 1 });
});
