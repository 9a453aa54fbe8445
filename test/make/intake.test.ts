import { createHash } from 'node:crypto';
import { DAY_MS, MINUTE_MS, toIso } from '../../lib/time';
import { useMake } from './account';

const make = useMake();
const { record } = make;

test('stores one record, and only then answers', async () => {
	const usage = record('r1', { output_tokens: '20', total_tokens: 120, prompt: 'private words' });
	expect(await make.send(usage)).toMatchObject({
		status: 200,
		body: { accepted: 1, rejected: [] },
		storedByThen: 1,
	});
	expect(make.store.inState('open')).toEqual([
		{
			key: expect.stringMatching(/^record-[0-9a-f]{40}$/),
			state: 'open',
			stored_ms: make.now(),
			stripe_customer_id: 'cus_a',
			model: 'gpt-4o',
			time_ms: Date.parse(usage.timestamp),
			input_tokens: 100,
			output_tokens: 20,
			cache_tokens: 0,
			cache_write_tokens: 0,
		},
	]);
});

test('takes a list, and drops an id that it has seen in this request or an earlier one', async () => {
	const first = await make.send([record('r1'), record('r2'), record('r1', { input_tokens: 7 })]);
	expect(first).toMatchObject({ status: 200, body: { accepted: 3 }, storedByThen: 2 });
	await make.send([record('r2'), record(3)]);
	expect(make.store.inState('open').map((row) => row.input_tokens)).toEqual([100, 100, 100]);
});

test('two customers may send the same id', async () => {
	const records = [record('r1'), record('r1', { stripe_customer_id: 'cus_b' })];
	await make.send([...records, ...records]);
	await make.meter();
	expect(make.stripe.totals(['customer'])).toEqual({ cus_a: 100, cus_b: 100 });
});

test('a row that release 0.1 stored is a repeat for its own customer only', async () => {
	const key = `usage-${createHash('sha256').update('r1').digest('hex').slice(0, 40)}`;
	const data = { state: 'totalled', stored_ms: make.now(), stripe_customer_id: 'cus_a' };
	make.store.add({ key, data });
	const records = [record('r1'), record('r1', { stripe_customer_id: 'cus_b' })];
	expect(await make.send([...records, ...records])).toMatchObject({ status: 200 });
	await make.meter();
	expect(make.stripe.totals(['customer'])).toEqual({ cus_b: 100 });
});

test.each([
	['no secret', { secret: null }],
	['a wrong secret', { secret: 'guess' }],
	['Settings as they are shipped', { settings: {} }],
	['a blank secret on both sides', { secret: '', settings: { secret_sha256: '' } }],
	['a webhook that passes no headers', { call: { __IMTHEADERS__: undefined } }],
])('answers 401 and stores nothing with %s', async (_, options) => {
	expect(await make.send(record('r1'), options)).toMatchObject({ status: 401 });
	expect(make.store.records.size).toBe(0);
});

test.each([
	['text that is not JSON', '{"id": ', {}, 400],
	['a webhook without JSON pass-through', '', { call: { value: undefined } }, 400],
	['a body that is too large', `[${' '.repeat(50_000)}]`, {}, 413],
	['an empty list', '[]', {}, 200],
])('answers %s, and the run does not fail', async (_, body, options, status) => {
	const run = await make.send(body, options);
	expect([run.status, run.error, make.store.records.size]).toEqual([status, undefined, 0]);
});

test('reads each form of time', async () => {
	const day = toIso(make.now() - 2 * DAY_MS).slice(0, 10);
	const noon = Date.parse(`${day}T12:00:00Z`);
	const times = [
		[`${day}T12:00:00Z`, noon],
		[`${day}T17:30:00+05:30`, noon],
		[`${day}T04:00:00.5-08:00`, noon + 500],
		[`${day}T12:00:00.123999Z`, noon + 123],
		[noon / 1000, noon],
		[String(noon + 1), noon + 1],
		[undefined, make.now()],
	];
	await make.send(times.map(([timestamp], index) => record(index, { timestamp })));
	expect(make.store.inState('open').map((row) => row.time_ms)).toEqual(times.map(([, ms]) => ms));
});

test.each([
	['no id', () => ({ id: ' ' }), /id is missing/],
	['no customer', () => ({ stripe_customer_id: null }), /stripe_customer_id is missing/],
	['a bad customer', () => ({ stripe_customer_id: 'cus_a"' }), /stripe_customer_id is cus_a"/],
	['no model', () => ({ model: undefined }), /model is missing/],
	['a long model', () => ({ model: 'm'.repeat(201) }), /model is over 200/],
	['no count', () => ({ input_tokens: null, usage: { input_tokens: 5 } }), /No count was found/],
	['an unknown count', () => ({ cache_read_input_tokens: 5 }), /token field is unknown/],
	['a negative count', () => ({ input_tokens: -1 }), /input_tokens is -1\. Send a whole/],
	['a fraction', () => ({ output_tokens: 1.5 }), /output_tokens is 1\.5/],
	['a grouped number', () => ({ cache_tokens: '1,000' }), /cache_tokens is 1,000/],
	['a huge count', () => ({ cache_write_tokens: 1e12 }), /cache_write_tokens is 1000000000000/],
	['a time with no zone', () => ({ timestamp: toIso(make.now()).slice(0, 19) }), /timestamp is/],
	['a day that does not exist', () => ({ timestamp: '2026-02-30T00:00:00Z' }), /is 2026-02-30/],
	['an old time', () => ({ timestamp: make.now() - 36 * DAY_MS }), /last 35 days/],
	['a future time', () => ({ timestamp: make.now() + 6 * MINUTE_MS }), /last 35 days/],
])('refuses %s visibly, and takes the other records', async (_, fields, reason) => {
	const bad = record('bad', { prompt: 'private words', ...fields() });
	const { status, body } = await make.send([record('r1'), bad, record('r2')]);
	expect([status, body]).toEqual([422, { accepted: 2, rejected: [expect.stringMatching(reason)] }]);
	expect(make.store.inState('open')).toHaveLength(2);
	const [refused, ...others] = make.store.inState('refused');
	expect([refused.reason, others]).toEqual([body.rejected[0], []]);
	expect(refused.body).not.toContain('private');
});

test('refuses list items that are not records', async () => {
	const { status, body } = await make.send([null, 5, 'text', [], {}]);
	expect([status, body.accepted, body.rejected.length]).toEqual([422, 0, 5]);
});

test('takes a refused record once it is mended', async () => {
	await make.send(record('r1', { input_tokens: 'many' }));
	expect(await make.send(record('r1'))).toMatchObject({ status: 200 });
	expect(make.store.inState('open')).toHaveLength(1);
});

test('answers 503 when the store is full, and the run does not fail', async () => {
	make.store.capacity = 1;
	const run = await make.send([record('r1'), record('r2')]);
	expect([run.status, run.error]).toEqual([503, undefined]);
});

test.each(['crash', 'error before', 'error after'])(
	'%s at any module: 200 means stored, and sending again stores each record once',
	async (kind) => {
		const records = [record('r1'), record('r2', { input_tokens: 5 })];
		const counts = () =>
			make.store
				.inState('open')
				.map((row) => row.input_tokens)
				.sort();
		const { steps } = await make.send(records);
		for (let step = 1; step <= steps.length; step++) {
			make.reset();
			const { status } = await make.send(records, { fault: { step, kind } });
			if (status !== 200) await make.send(records);
			expect([step, counts()]).toEqual([step, [100, 5]]);
		}
	},
);
