import { atMinute, statuses, total, usePosting } from './support';

const { simulator, run, runOnward } = usePosting();

describe('by request', () => {
	const byRequest = { identifyBy: 'request' };
	const record = (overrides = {}) => ({
		id: 'req_1',
		stripe_customer_id: 'cus_A',
		model: 'gpt-4o',
		timestamp: new Date().toISOString(),
		input_tokens: 100,
		output_tokens: 20,
		cache_tokens: 0,
		cache_write_tokens: 0,
		...overrides,
	});

	test('a record gives one event for each token type that it used, even in the open hour', async () => {
		const items = [record({ cache_tokens: 5 }), record({ id: 'req_2' })];
		expect(statuses(await run(items, byRequest))).toEqual(Array(5).fill('sent'));
		expect(statuses(await run(items, byRequest))).toEqual(Array(5).fill('duplicate'));
		expect(simulator.totals(['token_type'])).toEqual({ input: 200, output: 40, cache: 5 });
	});

	test('a record with no time is the same request when it is posted again', async () => {
		const items = [record({ timestamp: undefined })];
		await run(items, byRequest);
		expect(statuses(await run(items, byRequest))).toEqual(['duplicate', 'duplicate']);
	});

	test("a provider's raw reply is read, and its text stays out of the results", async () => {
		const reply = {
			id: 'chatcmpl-1',
			object: 'chat.completion',
			model: 'gpt-4o',
			choices: [{ message: { content: 'a private answer' } }],
			usage: {
				prompt_tokens: 100,
				completion_tokens: 7,
				total_tokens: 107,
				prompt_tokens_details: { cached_tokens: 60 },
			},
		};
		const { output } = await run([reply], {
			...byRequest,
			fields: { stripe_customer_id: 'cus_A' },
		});
		expect(simulator.totals(['token_type'])).toEqual({ input: 40, cache: 60, output: 7 });
		expect(JSON.stringify(output)).not.toContain('private');
	});

	test('a repeated id is billed once, and is rejected where its counts differ', async () => {
		const result = await runOnward([record(), record({ output_tokens: 21 })], byRequest);
		expect(statuses(result)).toEqual(['sent', 'sent', 'skipped', 'rejected']);
		expect(result.output[3].reason).toContain('item 0 already uses');
		expect(simulator.totals(['token_type'])).toEqual({ input: 100, output: 20 });
	});

	test.each([
		[{ id: undefined }, 'id is missing'],
		[{ stripe_customer_id: undefined, customer_ref: 'ann' }, 'stripe_customer_id is missing'],
		[{ cumulative: true }, 'can still grow'],
		[{ input_tokens: -5 }, 'input_tokens'],
	])('%j is rejected whole', async (fault, reason) => {
		const { output } = await runOnward([record(fault)], byRequest);
		expect(output).toMatchObject([{ status: 'rejected', reason: expect.stringContaining(reason) }]);
		expect(simulator.requests).toEqual([]);
	});

	test('a request that used nothing is skipped', async () => {
		const result = await run([record({ input_tokens: 0, output_tokens: 0 })], byRequest);
		expect(statuses(result)).toEqual(['skipped']);
	});

	test('a failed result can be fed back in', async () => {
		simulator.inject({ fail: 'lostReply', nth: 1 });
		const items = [record({ timestamp: atMinute(5) })];
		const first = await runOnward(items, { ...byRequest, options: { maxRetries: 0 } });
		expect(statuses(await run(first.output, byRequest))).toEqual(['duplicate', 'duplicate']);
	});
});

describe('by a custom identifier', () => {
	const custom = { identifyBy: 'custom', identifier: '={{ $json.job }}' };

	test('it is sent as it is, and needs no time', async () => {
		await run([total({ job: 'job-1', timestamp: undefined }), total({ job: 2 })], custom);
		expect(simulator.events.map(({ identifier }) => identifier)).toEqual(['job-1', '2']);
	});

	test('one identifier for different usage loses nothing in silence', async () => {
		const items = [total(), total({ stripe_customer_id: 'cus_B' })];
		const result = await runOnward(items, { ...custom, identifier: 'fixed' });
		expect(statuses(result)).toEqual(['sent', 'rejected']);
	});

	test.each([undefined, 'x'.repeat(101), 'line\nbreak', 'größe'])('%j is rejected', async (job) => {
		expect(statuses(await runOnward([total({ job })], custom))).toEqual(['rejected']);
		expect(simulator.requests).toEqual([]);
	});
});
