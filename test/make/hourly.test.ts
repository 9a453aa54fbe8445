import { API_VERSION } from '../../lib/stripe/key';
import { useMake } from './account';

const make = useMake();
const { record } = make;

const BILLED = { 'cus_a|gpt-4o|input': 100 };
const statuses = () => make.stripe.requests.map(({ status }) => status);
const states = () => [...make.store.records.values()].map(({ state }) => state).sort();

test('posts to v2 with the version header, marks the row, and bills nothing more', async () => {
	await make.send(record('r1'));
	expect(await make.meter()).not.toHaveProperty('error');
	expect(states()).toEqual(['delivered', 'totalled']);
	await make.send(record('r1'));
	await make.meter();

	expect(make.stripe.totals()).toEqual(BILLED);
	expect(make.stripe.requests).toMatchObject([
		{
			path: '/v2/billing/meter_events',
			apiVersion: API_VERSION,
			idempotencyKey: make.stripe.events[0].identifier,
		},
	]);
});

test('bills a late row for an hour that is already billed, at its own time', async () => {
	await make.send(record('r1'));
	await make.meter();
	make.wait(2);
	await make.send(record('r2', { input_tokens: 5 }));
	await make.meter();
	const timestampMs = Date.parse(record('').timestamp);
	expect(make.stripe.events).toMatchObject([
		{ value: 100, timestampMs },
		{ value: 5, timestampMs },
	]);
});

test.each([
	'quote " and \\ backslash',
	'two\nlines\tand \u0007',
	'x", "value": "999999',
	'{{1.layout}} $& $1',
	'模型 🚀',
	'123',
])('the model %j stays text', async (model) => {
	await make.send(record('r1', { model }));
	await make.meter({ settings: { layout: 'sharedMeter' } });
	expect(make.stripe.events.map(({ payload }) => payload)).toEqual([
		{ stripe_customer_id: 'cus_a', value: '100', model, token_type: 'input' },
	]);
});

test.each([409, 429, 500, 503])('backs off and tries again after a %i', async (fail) => {
	make.stripe.inject({ fail, count: 3 });
	await make.send(record('r1'));
	await make.meter();
	expect([statuses(), make.pauses]).toEqual([
		[fail, fail, fail, 200],
		[5, 20, 60],
	]);
	expect(make.stripe.totals()).toEqual(BILLED);
});

test('the next run sends what this one could not', async () => {
	make.stripe.inject({ fail: 503, count: 4 });
	await make.send(record('r1'));
	expect((await make.meter()).error).toMatch(/is pending/);
	make.wait(1);
	await make.meter();
	expect(make.stripe.totals()).toEqual(BILLED);
});

test.each(['lostReply', 500])('a duplicate after %s counts as delivered', async (fail) => {
	make.stripe.configure({ v2Idempotency: false });
	make.stripe.inject({ fail, afterWrite: true, count: 1 });
	await make.send(record('r1'));
	await make.meter();
	expect(statuses().at(-1)).toBe(400);
	expect([states(), make.stripe.totals()]).toEqual([['delivered', 'totalled'], BILLED]);
});

test('a rejected event blocks no other, and can be released', async () => {
	await make.send([record('r1', { model: 'new-model' }), record('r2')]);
	expect((await make.meter()).error).toMatch(/is rejected.*ai_tokens_new_model_input/);
	await make.meter();
	expect([statuses(), make.stripe.totals()]).toEqual([[400, 200], BILLED]);

	make.wait(72);
	make.stripe.addMeter('ai_tokens_new_model_input');
	make.edit(make.store.inState('rejected')[0], { state: 'pending' });
	expect(await make.meter()).not.toHaveProperty('error');
	expect(make.stripe.totals()).toEqual({ ...BILLED, 'cus_a|new-model|input': 100 });
});

test('an event in doubt for 23 hours is held until the user decides', async () => {
	make.stripe.inject({ fail: 503 });
	await make.send(record('r1'));
	await make.meter();
	make.wait(22.5);
	await make.meter();
	expect(statuses()).toHaveLength(8);

	make.stripe.clearFaults();
	make.wait(0.5);
	await make.meter();
	expect(statuses()).toHaveLength(8);

	make.edit(make.store.inState('in_doubt')[0], { state: 'pending', in_doubt_since_ms: 0 });
	await make.meter();
	expect(make.stripe.totals()).toEqual(BILLED);
});

test('a refusal does not end the doubt of an earlier attempt', async () => {
	make.stripe.inject({ fail: 'lostReply', count: 1 });
	make.stripe.inject({ fail: 429 });
	await make.send(record('r1'));
	await make.meter();
	make.stripe.clearFaults();
	make.wait(25);
	await make.meter();
	expect([statuses().length, make.store.inState('in_doubt').length]).toEqual([4, 1]);
});

test('a revoked key is tried once a run, and nothing is lost when it works days later', async () => {
	make.stripe.revokeKey();
	await make.send(record('r1'));
	await make.meter();
	make.wait(72);
	make.stripe.restoreKey();
	await make.meter();
	expect([statuses(), make.stripe.totals()]).toEqual([[401, 200], BILLED]);
});

test('unbilled usage fails one run a day, so that Make does not switch the scenario off', async () => {
	await make.send(record('r1', { input_tokens: -1 }));
	const failed = async () => 'error' in (await make.meter());
	expect([await failed(), await failed(), await failed()]).toEqual([true, false, false]);
	make.wait(24);
	expect((await make.meter()).error).toMatch(/is refused.*input_tokens is -1/);
});

test.each([{ layout: 'spendMeter' }, { event_name: '' }, { event_name: 'a"b' }])(
	'the settings %j stop the run before it freezes a row',
	async (settings) => {
		await make.send(record('r1'));
		expect((await make.meter({ settings })).error).toMatch(/layout must be/);
		expect(states()).toEqual(['open']);
	},
);

test('settled records go after 40 days, when their ids could no longer be billed', async () => {
	await make.send([record('r1'), record('r2', { model: 'new-model' })]);
	await make.meter();
	make.wait(39 * 24);
	await make.meter();
	expect(make.store.inState('totalled')).toHaveLength(2);
	make.wait(2 * 24);
	await make.meter();
	expect(states()).toEqual(['alerted', 'alerted', 'rejected']);
	expect(await make.send(record('r1'))).toMatchObject({ status: 422 });
});

test('a backlog is billed 500 rows a run, even where runs keep crashing after the freeze', async () => {
	for (let from = 0; from < 1100; from += 275) {
		await make.send(Array.from({ length: 275 }, (_, index) => record(from + index)));
	}
	for (let run = 0; run < 3; run++) {
		await make.meter({ fault: { step: 'Store the event', kind: 'crash' } });
	}
	expect(make.store.inState('frozen')).toHaveLength(500);
	make.wait(4);
	expect((await make.meter()).error).toMatch(/is open/);
	await make.meter();
	await make.meter();
	expect(make.stripe.events.map(({ value }) => value)).toEqual([50_000, 50_000, 10_000]);
});
