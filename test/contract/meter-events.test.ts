import {
	DAY,
	event,
	eventually,
	HOUR,
	iso,
	refused,
	simulatorOnly,
	unique,
	useAccount,
} from './support/account';

const account = useAccount();
const { simulator } = account;
let meter, customer;

beforeEach(async () => {
	meter = await account.meter();
	customer = await account.customer();
});

const v1 = (params, options?) => account.stripe.billing.meterEvents.create(params, options);
const v2 = (params, options?) => account.stripe.v2.billing.meterEvents.create(params, options);
const session = async () =>
	(await account.stripe.v2.billing.meterEventSession.create()).authentication_token;
const stream = (token, events) =>
	account.client(token).v2.billing.meterEventStream.create({ events });
const hourStart = () => account.now() - (account.now() % HOUR);

const summaries = (params = {}) =>
	account.stripe.billing.meters
		.listEventSummaries(meter.id, {
			customer,
			start_time: hourStart() - DAY,
			end_time: hourStart() + HOUR,
			...params,
		})
		.autoPagingToArray({ limit: 100 });

const expectTotal = (total) =>
	eventually(async () => expect(await summaries()).toMatchObject([{ aggregated_value: total }]));

test('the three APIs add to one total', async () => {
	await v1(event(meter, customer, 1, { timestamp: account.now() - HOUR }));
	await v2(event(meter, customer, 20, { timestamp: iso(account.now() - HOUR) }));
	await stream(await session(), [event(meter, customer, 300), event(meter, customer, 4000)]);
	await expectTotal(4321);
});

test('a repeated identifier is refused and counts once', async () => {
	const sent = event(meter, customer, 5, { identifier: unique('id') });
	await v2(sent);
	await refused(v2(sent), { code: 'duplicate_meter_event' });
	await refused(v1(sent), {
		code: undefined,
		message: expect.stringMatching(/^An event already exists with identifier/),
	});
	await expectTotal(5);
});

test.each([
	['no_meter', () => event({ event_name: unique('absent') }, customer, 1)],
	['payload_invalid_value', () => event(meter, customer, 'many')],
	['payload_no_customer_defined', () => event(meter, customer, 1, { payload: { value: '1' } })],
	[
		'payload_no_value_defined',
		() => event(meter, customer, 1, { payload: { stripe_customer_id: customer } }),
	],
])('v2 refuses with %s', (code, make) => refused(v2(make()), { code }));

test('v2 refuses an event for an archived meter', async () => {
	await account.stripe.billing.meters.deactivate(meter.id);
	await eventually(() => refused(account.use(meter, customer, 1), { code: 'archived_meter' }));
});

test.each([
	['an identifier of 101 characters', () => ({ identifier: 'x'.repeat(101) })],
	['a time 37 days back', () => ({ timestamp: iso(account.now() - 37 * DAY) })],
	['a time 10 minutes ahead', () => ({ timestamp: iso(account.now() + 600) })],
	['Unix seconds', () => ({ timestamp: account.now() })],
	[
		'a value of 16 digits',
		() => ({ payload: { stripe_customer_id: customer, value: '1'.repeat(16) } }),
	],
	['an unknown field', () => ({ customer })],
])('v2 refuses %s', (_, params) => refused(account.use(meter, customer, 1, params())));

test('v1 replays a reply under its idempotency key, and refuses other parameters', async () => {
	const options = { idempotencyKey: unique('key') };
	const first = await v1(event(meter, customer, 7), options);
	const second = await v1(event(meter, customer, 7), options);
	expect(second.identifier).toBe(first.identifier);
	expect(second.lastResponse.headers['idempotent-replayed']).toBe('true');
	await refused(v1(event(meter, customer, 8), options), { rawType: 'idempotency_error' });
	await expectTotal(7);
});

test('an unknown customer gets a success reply', async () => {
	await expect(account.use(meter, 'cus_nobody', 1)).resolves.toMatchObject({
		event_name: meter.event_name,
	});
});

test('the stream takes at most 100 events', async () => {
	await refused(stream(await session(), Array(101).fill(event(meter, customer, 1))));
});

test('a cancelled event leaves the total', async () => {
	await account.use(meter, customer, 1);
	const { identifier, event_name } = await account.use(meter, customer, 50);
	await expectTotal(51);
	await account.stripe.v2.billing.meterEventAdjustments.create({
		event_name,
		type: 'cancel',
		cancel: { identifier },
	});
	await expectTotal(1);
});

test('summaries group by hour, are paged, and leave out their end', async () => {
	const end_time = hourStart();
	for (const hours of [0, 1, 2, 3]) {
		await account.use(meter, customer, 10 ** hours, { timestamp: iso(end_time - hours * HOUR) });
	}
	await eventually(async () => {
		const found = await summaries({
			start_time: end_time - 3 * HOUR,
			end_time,
			value_grouping_window: 'hour',
			limit: 2,
		});
		const byAge = found.map((each) => [(end_time - each.start_time) / HOUR, each.aggregated_value]);
		expect(Object.fromEntries(byAge)).toEqual({ 1: 10, 2: 100, 3: 1000 });
	});
	await refused(summaries({ end_time: end_time + 1 }));
	await refused(summaries({ end_time: end_time + 60, value_grouping_window: 'hour' }));
});

simulatorOnly('with the simulator', () => {
	test('an identifier is forgotten after 24 hours, and cannot then be cancelled', async () => {
		const sent = event(meter, customer, 5, { identifier: 'once' });
		await v2(sent);
		account.advance(DAY - 60);
		await refused(v2(sent));
		account.advance(60);
		const cancel = { event_name: meter.event_name, type: 'cancel', cancel: { identifier: 'once' } };
		await refused(account.stripe.billing.meterEventAdjustments.create(cancel));
		await v2(sent);
		expect(simulator.totals(['customer'])).toEqual({ [customer]: 10 });
	});

	test.each([
		['v1', v1, DAY],
		['v2', v2, 30 * DAY],
	])('a %s idempotency key lasts for its window', async (_, post, window) => {
		const again = () =>
			post(event(meter, customer, 5, { identifier: 'once' }), { idempotencyKey: 'key' });
		await again();
		account.advance(window - 60);
		await again();
		expect(simulator.events).toHaveLength(1);
		account.advance(60);
		await again();
		expect(simulator.events).toHaveLength(2);
	});

	test('v2 idempotency can be switched off', async () => {
		simulator.configure({ v2Idempotency: false });
		const again = () =>
			v2(event(meter, customer, 5, { identifier: 'once' }), { idempotencyKey: 'key' });
		await again();
		await refused(again(), { code: 'duplicate_meter_event' });
	});

	test('v1 replays a 500, and v2 runs the call again', async () => {
		simulator.inject({ fail: 500, count: 2 });
		const again = (post) => post(event(meter, customer, 5), { idempotencyKey: 'key' });
		await refused(again(v1), { statusCode: 500 });
		await refused(again(v2), { statusCode: 500 });
		await refused(again(v1), { statusCode: 500, headers: { 'idempotent-replayed': 'true' } });
		await again(v2);
		expect(simulator.events).toMatchObject([{ api: 'v2' }]);
	});

	test('the stream says nothing of repeats and bad events', async () => {
		const good = event(meter, customer, 5, { identifier: 'once' });
		const old = event(meter, customer, 1, { timestamp: iso(account.now() - 36 * DAY) });
		await stream(await session(), [
			good,
			good,
			old,
			event(meter, customer, '1.5'),
			event(meter, 'cus_nobody', 1),
		]);
		expect(simulator.events).toHaveLength(1);
		expect(simulator.dropped.map(({ code }) => code)).toEqual([
			'timestamp_too_far_in_past',
			'meter_event_invalid_value',
			'meter_event_customer_not_found',
		]);
	});

	test('the stream takes only a session token, for 15 minutes', async () => {
		const token = await session();
		const events = [event(meter, customer, 1)];
		await refused(stream(simulator.key, events), { statusCode: 401 });
		account.advance(14 * 60);
		await stream(token, events);
		account.advance(60);
		await refused(stream(token, events), {
			statusCode: 401,
			code: 'billing_meter_event_session_expired',
		});
	});

	test('a summary lags', async () => {
		simulator.configure({ summaryLagMs: 60_000 });
		await account.use(meter, customer, 5);
		await expectTotal(0);
		account.advance(60);
		await expectTotal(5);
	});

	test.each([
		[{ event_time_window: 'hour' }, 3],
		[{ default_aggregation: { formula: 'last' } }, 3],
		[{ default_aggregation: { formula: 'count' } }, 2],
	])('a meter with %j does not sum', async (params, total) => {
		meter = await account.meter(params);
		for (const value of [10, 3])
			await account.use(meter, customer, value, { timestamp: iso(hourStart()) });
		await expectTotal(total);
	});
});
