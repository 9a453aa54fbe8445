import fc from 'fast-check';
import { postEvents } from '../../../lib/stripe/post-events';
import { withReferenceData } from '../../support/reference-data';
import { account, countByStatus, event, events, refusal, scripted, START_MS } from './support';

const TAKEN = { status: 200, headers: {}, body: { object: 'v2.billing.meter_event' } };
const LOST = { status: 0, problem: 'ECONNRESET', mayHaveArrived: true };
const REFUSED = { status: 0, problem: 'ECONNREFUSED', mayHaveArrived: false };
const INVALID = refusal(400, { code: 'payload_invalid_value' });
const LOGIN_PAGE = { status: 200, headers: {}, body: '<html>Sign in</html>' };

describe('what a delivery says', () => {
	test.each([
		['taken', [TAKEN], 'sent', false, 1],
		['a repeat', [refusal(400, { code: 'duplicate_meter_event' })], 'duplicate', false, 1],
		['a replay', [{ ...TAKEN, headers: { 'idempotent-replayed': 'true' } }], 'duplicate', false, 1],
		['invalid', [INVALID], 'rejected', false, 1],
		['a bad key', [refusal(401)], 'failed', false, 1],
		['no permission', [refusal(403)], 'failed', false, 1],
		[
			'a bad version',
			[refusal(400, { message: 'Invalid Stripe API version: x' })],
			'failed',
			false,
			1,
		],
		['a wrong URL', [refusal(404)], 'failed', false, 1],
		["a proxy's 400", [{ ...LOGIN_PAGE, status: 400 }], 'failed', false, 1],
		['a redirect', [{ ...LOGIN_PAGE, status: 302 }], 'failed', false, 1],
		['always 409', [refusal(409, { code: 'too_many_concurrent_requests' })], 'failed', false, 3],
		['always 429', [refusal(429)], 'failed', false, 3],
		['no connection', [REFUSED], 'failed', false, 3],
		['always 500', [refusal(500)], 'failed', true, 3],
		[
			'a 500 not to retry',
			[refusal(500, {}, { 'stripe-should-retry': 'false' })],
			'failed',
			true,
			1,
		],
		[
			'a 400 to retry',
			[refusal(400, {}, { 'stripe-should-retry': 'true' }), TAKEN],
			'sent',
			false,
			2,
		],
		['lost replies', [LOST], 'failed', true, 3],
		['a login page', [LOGIN_PAGE], 'failed', true, 3],
		["another service's JSON", [{ ...TAKEN, body: { ok: true } }], 'failed', true, 3],
		['lost, then taken', [LOST, TAKEN], 'sent', false, 2],
		['lost, then invalid', [LOST, INVALID], 'rejected', true, 2],
		['500, then a bad key', [refusal(500), refusal(401)], 'failed', true, 2],
		['500, then 429s', [refusal(500), refusal(429)], 'failed', true, 3],
		['other values in v1', [refusal(400, { type: 'idempotency_error' })], 'rejected', true, 1],
		['other values in v2', [refusal(409, { code: 'idempotency_error' })], 'rejected', true, 1],
		[
			'a key in use by another run',
			[refusal(409, { type: 'idempotency_error', code: 'idempotency_key_in_use' }), TAKEN],
			'sent',
			false,
			2,
		],
	])('%s', async (_name, replies, status, in_doubt, attempts) => {
		const { connection, requests } = scripted(...replies);
		const deliveries = await postEvents(connection, [event(1)], { api: 'v2', maxRetries: 2 });
		expect(deliveries).toMatchObject([{ status, in_doubt }]);
		expect(requests.map(({ headers }) => headers['Idempotency-Key'])).toEqual(
			Array(attempts).fill('event-1'),
		);
	});

	test('a transport that throws leaves the event in doubt, and its text out of the reason', async () => {
		const { connection } = scripted();
		connection.send = () => Promise.reject(new Error('Bearer rk_live_abc'));
		const [delivery] = await postEvents(connection, [event(1)], { api: 'v1', maxRetries: 0 });
		expect(delivery).toMatchObject({ status: 'failed', in_doubt: true });
		expect(delivery.reason).not.toContain('rk_live');
	});
});

describe.each(['v2', 'v1'] as const)('%s', (api) => {
	test('bills an event once, at its own time, however often it is posted', async () => {
		const { simulator, connection } = account();
		expect(countByStatus(await postEvents(connection, events(3), { api }))).toEqual({ sent: 3 });
		const again = await postEvents(connection, events(3), { api });
		expect(countByStatus(again)).toEqual({ duplicate: 3 });
		expect(simulator.totals(['customer'])).toEqual({ cus_0: 10, cus_1: 10, cus_2: 10 });
		expect(simulator.requests[0].params.timestamp).toBe(
			api === 'v1' ? '1796116500' : '2026-12-01T09:15:00.000Z',
		);
	});

	test('says that an identifier was used with other values', async () => {
		const { simulator, connection } = account();
		await postEvents(connection, [event(1)], { api });
		const [delivery] = await postEvents(connection, [event(1, { value: '25' })], { api });
		expect(delivery).toMatchObject({ status: 'rejected', in_doubt: true });
		expect(delivery.reason).toContain('already used with other values');
		expect(simulator.totals(['customer'])).toEqual({ cus_1: 10 });
	});

	test('bills a rejected event once its meter exists', async () => {
		const { simulator, connection } = account();
		const list = [event(1, { event_name: 'later' })];
		const [first] = await postEvents(connection, list, { api });
		expect(first).toMatchObject({ status: 'rejected', in_doubt: false });
		expect(first.reason).toContain('Create the meter');
		simulator.addMeter('later');
		expect(await postEvents(connection, list, { api })).toMatchObject([{ status: 'sent' }]);
	});

	test.each([true, false])('gets past a 500 (written: %s) and bills once', async (afterWrite) => {
		const { simulator, connection } = account();
		simulator.inject({ fail: 500, nth: 1, afterWrite });
		const [delivery] = await postEvents(connection, [event(1)], { api });
		expect(delivery).toMatchObject({ status: afterWrite ? 'duplicate' : 'sent', in_doubt: false });
		expect(simulator.totals(['customer'])).toEqual({ cus_1: 10 });
	});
});

test('no attempt starts after send_before', async () => {
	const { simulator, connection } = account();
	simulator.inject({ fail: 503 });
	const send_before = new Date(START_MS + 1000).toISOString();
	const list = [event(1, { send_before }), event(2, { send_before: '2026-12-01T10:29:59Z' })];
	expect(await postEvents(connection, list, { api: 'v2' })).toMatchObject([
		{
			status: 'failed',
			in_doubt: true,
			reason: expect.stringContaining('time to send has passed'),
		},
		{ status: 'failed', in_doubt: false },
	]);
	expect(simulator.requests.length).toBeGreaterThan(1);
	for (const { receivedMs, idempotencyKey } of simulator.requests) {
		expect(receivedMs).toBeLessThanOrEqual(START_MS + 1000);
		expect(idempotencyKey).toBe('event-1');
	}
});

test('under any mix of faults, deliveries tell the truth about what Stripe holds', async () => {
	const fault = fc.record({
		fail: fc.constantFrom(401, 409, 429, 500, 503, 'lostReply'),
		afterWrite: fc.boolean(),
		rate: fc.constantFrom(0.05, 0.3, 0.9),
		seed: fc.nat(),
	});
	const history = fc.record({
		api: fc.constantFrom('v1', 'v2', 'stream'),
		faults: fc.array(fault, { maxLength: 3 }),
		customers: fc.array(fc.nat(3), { minLength: 1, maxLength: 30 }),
		maxRetries: fc.nat(5),
		v2Idempotency: fc.boolean(),
	});
	await fc.assert(
		fc.asyncProperty(history, async ({ api, faults, customers, maxRetries, v2Idempotency }) => {
			const { simulator, connection } = account({ v2Idempotency });
			for (const one of faults) {
				simulator.inject({ ...one, afterWrite: one.afterWrite && !(one.fail < 500) });
			}
			const list = customers.map((n, index) => event(index, { stripe_customer_id: `cus_${n}` }));
			const deliveries = await postEvents(connection, list, { api, maxRetries });
			const held = simulator.events.map(({ identifier }) => identifier);
			deliveries.forEach(({ status, in_doubt }, index) => {
				const delivered = status === 'sent' || status === 'duplicate';
				if (!in_doubt) expect(held.includes(list[index].identifier)).toBe(delivered);
				else expect(delivered).toBe(false);
			});

			simulator.clearFaults();
			await postEvents(connection, list, { api, maxRetries });
			expect(simulator.counts().totalValue).toBe(10 * list.length);
		}),
		{ numRuns: 150 },
	);
});

withReferenceData('known-faults.json', (text) => {
	const known = (id) => JSON.parse(text).cases.find((one) => one.id === id);

	test('known fault: a duplicate is delivered, is not retried and stalls nothing', async () => {
		const { identifier, response } = known('duplicate-stalls-job').input;
		const { connection, requests } = scripted(response, TAKEN);
		const list = [event(1, { identifier }), event(2, { stripe_customer_id: 'cus_1' })];
		const deliveries = await postEvents(connection, list, { api: 'v1' });
		expect(deliveries.map(({ status }) => status)).toEqual(['duplicate', 'sent']);
		expect(requests).toHaveLength(2);
	});
});
