import { createHash } from 'node:crypto';
import { withReferenceData } from '../../support/reference-data';
import { atMinute, HOUR_MS, statuses, total, usePosting } from './support';

const { simulator, run, runOnward } = usePosting();

describe('with no parameter set', () => {
	test('posts an hourly total to the shared meter through v2', async () => {
		const { output, items, hints } = await run([total({ note: 'kept' })]);
		const hour = atMinute(0).slice(0, 13).replace('T', '-');
		const identifier = createHash('sha256')
			.update(`string:56:9:ai_tokens|5:cus_A|6:gpt-4o|5:input|13:${hour}|0:`)
			.digest('hex');
		const payload = {
			stripe_customer_id: 'cus_A',
			value: '700',
			model: 'gpt-4o',
			token_type: 'input',
		};
		const sent = { event_name: 'ai_tokens', identifier, payload };
		expect(output).toEqual([
			{ ...total(), note: 'kept', ...sent, status: 'sent', reason: '', in_doubt: false },
		]);
		expect(simulator.requests).toMatchObject([
			{
				path: '/v2/billing/meter_events',
				idempotencyKey: identifier,
				params: { ...sent, timestamp: atMinute(10) },
			},
		]);
		expect(items[0].pairedItem).toEqual({ item: 0 });
		expect(hints).toEqual([]);
	});

	test('sums totals with one key, at the newest time, and keeps other keys apart', async () => {
		const { output, items } = await run([
			total({ timestamp: atMinute(50) }),
			total({ token_type: 'output', value: 5 }),
			total({ value: '300' }),
			total({ value: 1, batch: 'late' }),
			total({ value: 2, timestamp: atMinute(60) }),
		]);
		expect(output.map(({ value }) => value)).toEqual([1000, 5, 1, 2]);
		expect(output[0].timestamp).toBe(atMinute(50));
		expect(items[0].pairedItem).toEqual([{ item: 0 }, { item: 2 }]);
		expect(simulator.totals()).toEqual({ 'cus_A|gpt-4o|input': 1003, 'cus_A|gpt-4o|output': 5 });
	});

	test('skips zero', async () => {
		expect(statuses(await run([total({ value: 0 })]))).toEqual(['skipped']);
		expect(simulator.requests).toEqual([]);
	});

	test('refuses an open hour or day, unless it has a batch', async () => {
		const timestamp = new Date(Date.now() + 60_000).toISOString();
		const result = await runOnward([
			total({ timestamp }),
			total({ timestamp, period: 'day' }),
			total({ timestamp, batch: 7 }),
		]);
		expect(statuses(result)).toEqual(['rejected', 'rejected', 'sent']);
		expect(result.output[0].reason).toMatch(/an hour that is still open.*batch/);
		expect(result.output[1].reason).toContain('a day that is still open');
	});

	test('a day has one identifier, whichever record was its newest', async () => {
		const day = new Date(Date.now() - 48 * HOUR_MS).toISOString().slice(0, 10);
		await run([total({ period: 'day', timestamp: `${day}T08:00:00Z` })]);
		await runOnward([total({ period: 'day', timestamp: `${day}T21:00:00Z`, value: 900 })]);
		expect(simulator.totals(['customer'])).toEqual({ cus_A: 700 });
	});

	test.each([
		[{ value: 10.5 }, /value is "10.5", which is not a whole number.*smaller unit/],
		[{ value: -1 }, /value is "-1", which is negative/],
		[{ value: 'many' }, /value is "many", which is not a number/],
		[{ value: '1,000' }, /ambiguous/],
		[{ value: null }, /value is empty/],
		[{ value: '1000000000000000' }, /15 digits/],
		[{ stripe_customer_id: '' }, /stripe_customer_id is missing/],
		[{ stripe_customer_id: 'ann@example.com' }, /not a Stripe customer's ID/],
		[{ stripe_customer_id: 'sk_live_abc' }, /is "\[key\]"/],
		[{ model: { a: 1 } }, /model is an object/],
		[{ token_type: 'inptu' }, /token_type is "inptu"/],
		[{ timestamp: undefined }, /timestamp is missing/],
		[{ timestamp: '03/04/2026' }, /ambiguous/],
		[{ timestamp: Date.now() - 36 * 24 * HOUR_MS }, /over 35 days old/],
		[{ timestamp: Date.now() + HOUR_MS, batch: 'b' }, /in the future/],
		[{ dimensions: { value: '1' } }, /dimension's name/],
		[{ token_type: undefined, value: undefined }, /Put Aggregate Token Usage before/],
	])('rejects %j before sending, and posts the rest', async (fault, reason) => {
		const result = await runOnward([total(fault), total({ stripe_customer_id: 'cus_B' })]);
		expect(statuses(result)).toEqual(['rejected', 'sent']);
		expect(result.output[0].reason).toMatch(reason);
		expect(simulator.requests).toHaveLength(1);
	});
});

describe('failures are visible', () => {
	const items = [total({ value: -1 }), total({ stripe_customer_id: 'cus_B' })];

	test('the node fails after trying all', async () => {
		const { error } = await run(items);
		expect(error.message).toMatch(
			/^1 of 2 events could not be posted, and 1 reached.*Item 0: value/,
		);
		expect(simulator.totals(['customer'])).toEqual({ cus_B: 700 });
	});

	test('or uses the error output', async () => {
		const { output, secondOutput } = await run(items, {}, { onError: 'continueErrorOutput' });
		expect(output).toMatchObject([{ stripe_customer_id: 'cus_B', status: 'sent' }]);
		expect(secondOutput).toMatchObject([{ details: { value: -1, status: 'rejected' } }]);
	});

	test('a failed result can be fed back in', async () => {
		simulator.inject({ fail: 'lostReply', nth: 1 });
		const first = await runOnward([total()], { options: { maxRetries: 0 } });
		expect(first.output).toMatchObject([{ status: 'failed', in_doubt: true }]);
		const { output } = await run(first.output);
		expect(output).toMatchObject([{ status: 'duplicate', in_doubt: false }]);
		expect(output[0]).not.toHaveProperty('error');
	});
});

describe('parameters', () => {
	test.each(['v1', 'stream'])('api %s bills the same, once', async (api) => {
		await run([total()], { api });
		const { hints } = await run([total()], { api });
		expect(simulator.totals()).toEqual({ 'cus_A|gpt-4o|input': 700 });
		expect(hints).toEqual(
			api === 'stream' ? [expect.stringContaining('Errors arrive afterwards')] : [],
		);
	});

	test('a dry run shows the events, and needs no credential', async () => {
		const { output, hints } = await run([total()], { dryRun: true }, { credential: undefined });
		expect(output).toMatchObject([{ status: 'skipped', payload: { value: '700' } }]);
		expect(hints).toEqual(['Dry run: nothing was sent to Stripe.']);
		await run([total()], { dryRun: true });
		expect(simulator.requests).toEqual([]);
	});

	test('fields can be mapped or typed in', async () => {
		const fields = {
			stripe_customer_id: '={{ $json.account }}',
			value: '={{ $json.n * 2 }}',
			model: 'own-model',
			token_type: 'output',
			timestamp: atMinute(1),
		};
		await run(
			[
				{ account: 'cus_A', n: 1 },
				{ account: 'cus_B', n: 2, model: 'other' },
			],
			{ fields },
		);
		expect(simulator.totals()).toEqual({
			'cus_A|own-model|output': 2,
			'cus_B|own-model|output': 4,
		});
	});

	test("a sheet's headers and a time with no zone are read", async () => {
		const day = new Date(Date.now() - 72 * HOUR_MS).toISOString().slice(0, 10);
		const row = {
			'Stripe Customer ID': ' cus_A',
			Model: 'm',
			'Token Type': 'Output',
			Value: '1 200',
		};
		const { output } = await run([{ ...row, Timestamp: `${day} 14:00` }], {
			options: { timeZone: 'Asia/Tokyo' },
		});
		expect(output).toMatchObject([
			{ status: 'sent', value: 1200, timestamp: `${day}T05:00:00.000Z` },
		]);
	});

	test('an event name can differ by item', async () => {
		simulator.addMeter('other');
		const items = [total({ meter: 'ai_tokens' }), total({ meter: 'other', value: 3 })];
		await run(items, { options: { eventName: '={{ $json.meter }}' } });
		expect(simulator.totals(['event_name'])).toEqual({ ai_tokens: 700, other: 3 });
	});

	test('the Vercel preset posts to its meter, which knows no cache tokens', async () => {
		simulator.addMeter('token-billing-tokens');
		const items = [total(), total({ token_type: 'cache', value: 50 })];
		const { hints } = await run(items, { options: { vercelPreset: true } });
		expect(simulator.totals(['event_name', 'token_type'])).toEqual({
			'token-billing-tokens|input': 750,
		});
		expect(hints).toEqual([expect.stringContaining('billed twice')]);
	});
});

withReferenceData('known-faults.json', (text) => {
	test('known fault: a retried job bills no customer twice', async () => {
		const { input, expected } = JSON.parse(text).cases.find(
			({ id }) => id === 'retry-double-billed',
		);
		const items = Object.entries(input.buckets).map(([stripe_customer_id, value]) =>
			total({ stripe_customer_id, value }),
		);
		simulator.inject({
			fail: 500,
			when: ({ params }) => params.payload.stripe_customer_id === 'cus_B',
		});
		const first = await runOnward(items, { api: 'v1', options: { maxRetries: 0 } });
		simulator.clearFaults();
		const retry = await run(items, { api: 'v1', options: { maxRetries: 0 } });
		expect([statuses(first), statuses(retry)]).toEqual([
			['sent', 'failed'],
			['duplicate', 'sent'],
		]);
		expect(retry.output[1].identifier).toBe(first.output[1].identifier);
		expect(simulator.totals(['customer'])).toEqual(expected.billed);
	});
});
