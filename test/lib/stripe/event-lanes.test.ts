import { postEvents } from '../../../lib/stripe/post-events';
import { account, countByStatus, event, events, START_MS } from './support';

const v2 = { api: 'v2' } as const;
const indexOf = ({ params }) => Number(params.identifier.split('-')[1]);

/** The most requests that arrived within any one second. */
function busiestSecond(requests) {
	const times = requests.map(({ receivedMs }) => receivedMs);
	return Math.max(...times.map((from) => times.filter((t) => t >= from && t < from + 1000).length));
}

describe('lanes', () => {
	test('customers go side by side, and each has one call at a time for a meter', async () => {
		const { simulator, connection } = account();
		const send = connection.send;
		const open = new Set();
		let peak = 0;
		connection.send = async (request) => {
			const customer = JSON.parse(request.body).payload.stripe_customer_id;
			const overlaps = open.has(customer);
			peak = Math.max(peak, open.add(customer).size);
			await new Promise(setImmediate);
			open.delete(customer);
			return overlaps ? { status: 400, headers: {}, body: '' } : await send(request);
		};
		const list = events(600).map((_, i) => event(i, { stripe_customer_id: `cus_${i % 150}` }));
		expect(countByStatus(await postEvents(connection, list, v2))).toEqual({ sent: 600 });
		expect(peak).toBe(100);
		expect(simulator.counts().totalValue).toBe(6000);
	});

	test.each([
		['one', 1, {}],
		['a few', 5, { stripe_customer_id: 'cus_same' }],
		['sixty', 60, {}],
		['sixty in the only lane', 60, { stripe_customer_id: 'cus_same' }],
	])('%s at the head that always get 500 block no other', async (_name, bad, overrides) => {
		for (const maxRetries of [0, 5]) {
			const { simulator, connection } = account();
			simulator.inject({ fail: 500, when: (request) => indexOf(request) < bad });
			const deliveries = await postEvents(connection, events(150, overrides), {
				...v2,
				maxRetries,
			});
			expect(countByStatus(deliveries.slice(0, bad))).toEqual({ failed: bad });
			expect(countByStatus(deliveries.slice(bad))).toEqual({ sent: 150 - bad });
		}
	});

	test.each([429, 503])('every event failing twice with %s is no outage', async (fail) => {
		const { simulator, connection } = account();
		const tries = new Map();
		const when = ({ idempotencyKey: key }) =>
			tries.set(key, (tries.get(key) ?? 0) + 1).get(key) <= 2;
		simulator.inject({ fail, when });
		expect(countByStatus(await postEvents(connection, events(500), v2))).toEqual({ sent: 500 });
	});

	test('an outage of three seconds is waited out', async () => {
		const { simulator, connection } = account();
		simulator.inject({ fail: 503, when: ({ receivedMs }) => receivedMs < START_MS + 3000 });
		expect(countByStatus(await postEvents(connection, events(500), v2))).toEqual({ sent: 500 });
	});
});

describe('stopping early', () => {
	test.each([
		['v2', 401, 'does not accept the API key'],
		['v1', 403, 'Billing Meter Events: Write'],
		['stream', 403, 'Billing Meter Events: Write'],
	] as const)('%s stops at a %s', async (api, fail, reason) => {
		const { simulator, connection } = account();
		simulator.inject({ fail });
		const deliveries = await postEvents(connection, events(2000), { api });
		expect(new Set(deliveries.map((one) => JSON.stringify(one))).size).toBe(1);
		expect(deliveries[0]).toEqual({
			status: 'failed',
			in_doubt: false,
			reason: expect.stringContaining(reason),
		});
		expect(simulator.requests.length).toBeLessThanOrEqual(10);
	});

	test.each([503, 429, 404])(
		'10,000 events against a constant %s end in a minute',
		async (fail) => {
			const { simulator, connection, clock } = account();
			simulator.inject({ fail });
			const list = events(10_000);
			const deliveries = await postEvents(connection, list, v2);
			expect(countByStatus(deliveries)).toEqual({ failed: 10_000 });
			expect(clock.now() - START_MS).toBeLessThan(60_000);
			expect(simulator.requests.length).toBeLessThan(200);
			const tried = new Set(fail === 503 ? simulator.requests.map(indexOf) : []);
			expect(deliveries.map(({ in_doubt }) => in_doubt)).toEqual(list.map((_, i) => tried.has(i)));
		},
	);

	test('calls that all time out end within minutes, even in one lane', async () => {
		const { connection, clock } = account();
		connection.send = async () => {
			await clock.sleep(30_000);
			return { status: 0, problem: 'ECONNABORTED', mayHaveArrived: true };
		};
		const list = events(1000, { stripe_customer_id: 'cus_same' });
		expect(countByStatus(await postEvents(connection, list, v2))).toEqual({ failed: 1000 });
		expect(clock.now() - START_MS).toBeLessThan(7 * 60_000);
	});

	test('cancelling starts nothing more, and leaves only the call in flight in doubt', async () => {
		const { simulator, connection } = account();
		const cancel = new AbortController();
		const when = (request) => indexOf(request) === 2 && (cancel.abort(), true);
		simulator.inject({ fail: 'lostReply', when });
		const list = events(5, { stripe_customer_id: 'cus_same' });
		const deliveries = await postEvents({ ...connection, signal: cancel.signal }, list, v2);
		expect(deliveries.map(({ status, in_doubt }) => `${status} ${in_doubt}`)).toEqual([
			'sent false',
			'sent false',
			'failed true',
			'failed false',
			'failed false',
		]);
		expect(simulator.requests).toHaveLength(3);
	});
});

describe('the rate', () => {
	test.each([
		['a live key', {}, {}, 1000],
		['a sandbox key', { key: { live: false } }, {}, 25],
		['a Connect account', { connect: true }, {}, 100],
		['a rate of its own', {}, { eventsPerSecond: 5 }, 6],
	])('stays just under the limit of %s', async (_name, overrides, options, limit) => {
		const { simulator, connection } = account();
		await postEvents({ ...connection, ...overrides }, events(limit * 1.5), { ...v2, ...options });
		expect(busiestSecond(simulator.requests)).toBeLessThanOrEqual(limit);
		expect(busiestSecond(simulator.requests)).toBeGreaterThan(limit * 0.8);
	});

	test('backs off by itself where the real limit is far lower', async () => {
		const { simulator, connection, clock } = account({ rateLimits: true, key: { live: false } });
		expect(countByStatus(await postEvents(connection, events(1000), v2))).toEqual({ sent: 1000 });
		expect(simulator.counts().rateLimited).toBeLessThan(300);
		expect(clock.now() - START_MS).toBeLessThan(60_000);
	});

	test('Retry-After pauses every lane', async () => {
		const { simulator, connection } = account();
		simulator.inject({ fail: 429, nth: 1, retryAfterSeconds: 7 });
		expect(countByStatus(await postEvents(connection, events(50), v2))).toEqual({ sent: 50 });
		const early = simulator.requests.filter(({ receivedMs }) => receivedMs < START_MS + 7000);
		expect(early.length).toBeLessThanOrEqual(10);
	});
});
