import fc from 'fast-check';
import { AggregateTokenUsage } from '../../nodes/AggregateTokenUsage/AggregateTokenUsage.node';
import { ComputeTokenPrices } from '../../nodes/ComputeTokenPrices/ComputeTokenPrices.node';
import { record } from '../lib/usage/support';
import { runNode } from '../support/engine';
import { withReferenceData } from '../support/reference-data';

const run = (items, parameters = {}, options = {}) =>
	runNode(new AggregateTokenUsage(), { items, parameters, version: 1, ...options });
const normalize = (items, parameters = {}, options = {}) =>
	run(items, { operation: 'normalize', ...parameters }, options);
const values = ({ output }) => output.map(({ token_type, value }) => [token_type, value]);
const input = (input_tokens, fields = {}) => record({ input_tokens, output_tokens: 0, ...fields });

describe('totals', () => {
	test('are by customer, model, token type and UTC hour, at the time of their newest record', async () => {
		const { items, hints } = await run([
			record({ timestamp: '2026-12-01T09:59:59.999Z' }),
			{
				stripe_customer_id: 'cus_A',
				model: 'demo',
				created: 1796115600,
				usage: {
					prompt_tokens: 50,
					completion_tokens: 0,
					prompt_tokens_details: { cached_tokens: 40 },
				},
			},
			input(1, { timestamp: '2026-12-01T15:30:00+05:30' }),
			input(2, { stripe_customer_id: 'cus_B' }),
			input(3, { model: '__proto__' }),
		]);
		const total = (token_type, value, timestamp, from, fields = {}) => ({
			json: {
				stripe_customer_id: 'cus_A',
				model: 'demo',
				token_type,
				value,
				timestamp: `2026-12-01T${timestamp}Z`,
				...fields,
			},
			pairedItem: from.map((item) => ({ item })),
		});
		expect(items).toEqual([
			total('input', 110, '09:59:59.999', [0, 1]),
			total('output', 20, '09:59:59.999', [0]),
			total('cache', 40, '09:00:00.000', [1]),
			total('input', 1, '10:00:00.000', [2]),
			total('input', 2, '09:15:00.000', [3], { stripe_customer_id: 'cus_B' }),
			total('input', 3, '09:15:00.000', [4], { model: '__proto__' }),
		]);
		expect(hints).toEqual([]);
	});

	test('can be daily, and read times without a zone in the given one', async () => {
		const times = ['2026-12-01 01:00', '2026-12-02 00:59', '2026-12-02 01:00'];
		const { output } = await run(
			times.map((timestamp) => input(1, { timestamp })),
			{ period: 'day', options: { timeZone: 'Europe/Berlin' } },
		);
		expect(output.map(({ value, timestamp, period }) => [value, timestamp, period])).toEqual([
			[2, '2026-12-01T23:59:00.000Z', 'day'],
			[1, '2026-12-02T00:00:00.000Z', 'day'],
		]);
	});

	test('of different batches stay apart', async () => {
		const total = (value, batch) => ({
			stripe_customer_id: 'cus_A',
			model: 'm',
			token_type: 'input',
			timestamp: 1796115600,
			value,
			batch,
		});
		const { output } = await run([
			total(1, 'a'),
			total('2', 'a'),
			total(4, 'b'),
			total(8, undefined),
		]);
		expect(output.map(({ value, batch }) => [value, batch])).toEqual([
			[3, 'a'],
			[4, 'b'],
			[8, undefined],
		]);
	});

	test('stay exact beyond what a number holds', async () => {
		expect(values(await run(Array(11).fill(input(999_999_999_999_999))))).toEqual([
			['input', '10999999999999989'],
		]);
	});

	test('add up to what came in, and are the same when totalled again', async () => {
		const one = fc.record({
			id: fc.nat(30),
			customer: fc.nat(2),
			minute: fc.nat(200),
			tokens: fc.nat(1e9),
		});
		await fc.assert(
			fc.asyncProperty(fc.array(one, { minLength: 1, maxLength: 40 }), async (list) => {
				const { output } = await run(
					list.map(({ id, customer, minute, tokens }) =>
						input(tokens + 1, {
							id,
							stripe_customer_id: `cus_${customer}`,
							timestamp: 1796115600 + minute * 60,
						}),
					),
				);
				const firsts = list.filter(
					({ id, customer }, index) =>
						list.findIndex((other) => other.id === id && other.customer === customer) === index,
				);
				expect(output.reduce((sum, { value }) => sum + value, 0)).toBe(
					firsts.reduce((sum, { tokens }) => sum + tokens + 1, 0),
				);
				expect((await run(output)).output).toEqual(output);
			}),
			{ numRuns: 20 },
		);
	});

	withReferenceData('known-faults.json', (text) => {
		test('are not widened to fit a day of another zone', async () => {
			const {
				input: { window, events },
				expected,
			} = JSON.parse(text).cases.find(({ id }) => id === 'timezone-window-widened');
			const inWindow = ({ timestamp }) =>
				Date.parse(timestamp) >= Date.parse(window[0]) &&
				Date.parse(timestamp) < Date.parse(window[1]);
			const items = events.map(({ time, tokens }) => input(tokens, { timestamp: time }));
			const records = (
				await normalize(items, { options: { timeZone: 'Asia/Kolkata' } })
			).output.filter(inWindow);
			expect((await run(records)).output.reduce((sum, { value }) => sum + value, 0)).toBe(
				expected.tokens_in_window,
			);
		});
	});
});

describe('repeated ids', () => {
	test('are dropped across shapes, with a hint, and a louder one where the content differs', async () => {
		const raw = {
			id: 'a',
			stripe_customer_id: 'cus_A',
			model: 'demo',
			usage: { prompt_tokens: 5, completion_tokens: 0 },
		};
		const same = await run([input(5, { id: 'a' }), raw, input(1), input(1)]);
		expect([values(same), same.hints]).toEqual([
			[['input', 7]],
			['Dropped because their ID came before: 1.'],
		]);
		const reused = await run([input(5, { id: 'a' }), input(9, { id: 'a' })]);
		expect([values(reused), reused.hints[0]]).toEqual([
			[['input', 5]],
			expect.stringContaining('came again with other content'),
		]);
	});

	test("count a report's bucket once, at its largest, in any order", async () => {
		const poll = (uncached_input_tokens) => ({
			stripe_customer_id: 'cus_A',
			data: [
				{
					starting_at: '2026-12-01T09:00:00Z',
					results: [{ model: 'm', uncached_input_tokens, output_tokens: 1 }],
				},
			],
		});
		expect(values(await run([poll(10), poll(25), poll(20)]))).toEqual([
			['input', 25],
			['output', 1],
		]);
	});

	test("prefer the provider's count to an estimate", async () => {
		expect(
			(await normalize([input(9, { id: 'a', estimated: true }), input(7, { id: 'a' })])).output,
		).toEqual([input(7, { id: 'a' })]);
	});
});

test('with a price table, each request takes its own rate class before it is summed', async () => {
	const price = (token_type) => ({
		model_id: 'demo',
		token_type,
		currency: 'USD',
		cost_per_1k: '1',
		client_price_per_1k: '2',
		long_context_threshold: 200_000,
	});
	const earlier = { Prices: ['input', 'output', 'input_long', 'output_long'].map(price) };
	const items = [
		input(90_000),
		input(90_000),
		input(90_000, { model: 'demo-2026-01-05' }),
		record({ input_tokens: 60_000, cache_tokens: 150_000 }),
		input(1, { model: 'other' }),
	];
	const result = await run(
		items,
		{ pricesNode: 'Prices' },
		{ earlier, onError: 'continueErrorOutput' },
	);
	expect(values(result)).toEqual([
		['input', 270_000],
		['input_long', 210_000],
		['output_long', 20],
	]);
	expect(result.secondOutput).toMatchObject([
		{
			error: expect.stringContaining('has no price'),
			details: { status: 'rejected', data: items[4] },
		},
	]);
});

describe("a gateway's name for a customer", () => {
	const items = ['acme', 'twice', 'new'].map((customer_ref) =>
		input(1, { stripe_customer_id: undefined, customer_ref }),
	);
	const Customers = [
		['acme', 'cus_B'],
		['twice', 'cus_C'],
		['twice', 'cus_D'],
	].map(([customer_ref, stripe_customer_id]) => ({ customer_ref, stripe_customer_id }));
	const settings = [
		{ options: { customersNode: 'Customers' } },
		{ earlier: { Customers }, onError: 'continueRegularOutput' },
	];

	test('must be mapped to one customer for a total', async () => {
		const { output } = await run(items, ...settings);
		expect(output.map((one) => one.stripe_customer_id ?? one.status)).toEqual([
			'cus_B',
			'rejected',
			'rejected',
		]);
		expect(output[2].reason).toContain('customer_ref is "new"');
	});

	test('goes on unmapped in a usage record', async () => {
		const { output } = await normalize(items, ...settings);
		expect(output.map((one) => one.stripe_customer_id ?? one.customer_ref)).toEqual([
			'cus_B',
			'twice',
			'new',
		]);
	});
});

describe('a bad item', () => {
	const items = [record(), record({ output_tokens: -5 }), { hello: 'there' }, record()];

	test('fails the node, and is named with its field, value and fix', async () => {
		const { error } = await run(items);
		expect(error.message).toMatch(
			/^2 records were rejected\. Item 1: output_tokens is "-5", which is negative\. Send/,
		);
	});

	test('does not stop the others when the node may continue', async () => {
		const { output } = await normalize(items, {}, { onError: 'continueRegularOutput' });
		expect(output.map(({ status }) => status)).toEqual([
			undefined,
			'rejected',
			'rejected',
			undefined,
		]);
	});
});

test('estimates are marked in totals, or rejected by a setting', async () => {
	const items = [input(5), input(7, { estimated: true })];
	const billed = await run(items);
	expect([billed.output, billed.hints]).toMatchObject([
		[{ value: 12, estimated: true }],
		[expect.stringMatching(/^Estimated/)],
	]);
	const { output } = await run(
		items,
		{ options: { billEstimates: false } },
		{ onError: 'continueRegularOutput' },
	);
	expect(output).toMatchObject([{ value: 5 }, { status: 'rejected', data: { input_tokens: 7 } }]);
});

test('failed requests are left out with a hint, or billed by a setting', async () => {
	const items = [input(5), input(7, { status: 'failed' })];
	const { output, hints } = await run(items);
	expect([output[0].value, hints]).toEqual([5, [expect.stringMatching(/^Left out.*: 1/)]]);
	expect(values(await run(items, { options: { billFailed: true } }))).toEqual([['input', 12]]);
});

test('fields can be mapped or typed in', async () => {
	const fields = {
		stripe_customer_id: '={{ $json.who }}',
		model: 'demo',
		timestamp: '={{ DateTime.fromISO($json.at) }}',
		input_tokens: '={{ $json.used }}',
		batch: 'b1',
	};
	const items = ['cus_A', 'cus_B'].map((who, index) => ({
		who,
		used: index + 1,
		at: '2026-12-01T09:15:00Z',
	}));
	expect((await normalize(items, { fields })).output).toEqual([
		input(1, { batch: 'b1' }),
		input(2, { batch: 'b1', stripe_customer_id: 'cus_B' }),
	]);
	const reply = { timestamp: record().timestamp, usage: { inputTokens: 100, outputTokens: 20 } };
	expect(
		(await normalize([reply], { fields: { stripe_customer_id: 'cus_A', model: 'demo' } })).output,
	).toEqual([record()]);
});

test("a sheet's rows are read under their title, with their headers as typed", async () => {
	const header = ['Stripe Customer ID', 'Model', 'Timestamp', 'Input Tokens', 'Output Tokens'];
	const cells = ['cus_A', ' demo ', '2026-12-01 09:15', '100', 20];
	const row = (names, values) => ({
		row_number: 2,
		...Object.fromEntries(names.map((name, index) => [name, values[index] ?? ''])),
	});
	const titled = ['December', 'col_2', 'col_3', 'col_4', 'col_5'];
	expect((await normalize([row(header, cells), row(header, [])])).output).toEqual([record()]);
	expect(
		(await normalize([row(titled, []), row(titled, header), row(titled, cells)])).output,
	).toEqual([record()]);
});

test('a stream that n8n split into items is one request', async () => {
	const chunk = (candidatesTokenCount) => ({
		responseId: 'r',
		modelVersion: 'g',
		usageMetadata: { promptTokenCount: 5, candidatesTokenCount },
	});
	const { items } = await normalize([chunk(1), chunk(9)], {
		fields: { stripe_customer_id: 'cus_A' },
	});
	expect(items).toMatchObject([
		{ json: { input_tokens: 5, output_tokens: 9 }, pairedItem: [{ item: 0 }, { item: 1 }] },
	]);
});

test('a file is read from binary data', async () => {
	const data = {
		mimeType: 'text/csv',
		data: Buffer.from(`${Object.keys(record())}\n${Object.values(record())}`).toString('base64'),
	};
	expect(
		(await normalize([{ json: { id: 'file-1', fileName: 'usage.csv' }, binary: { data } }])).output,
	).toEqual([record()]);
});

test('three thirds of a CPU-core minute make one, and a lone third is kept', async () => {
	const pod = (id, pod_namespace) => ({
		specversion: '1.0',
		id,
		source: 'k8s',
		type: 'workload',
		subject: 'cus_A',
		time: '2026-12-01T09:00:00Z',
		data: { pod_namespace, cpu_request_millicores_per_second: 20_000 },
	});
	const quantities = {
		values: [
			{
				name: 'cpu_core_minutes',
				valueField: 'cpu_request_millicores_per_second',
				divideBy: 60_000,
				groupBy: 'pod_namespace',
			},
		],
	};
	const { output } = await run([pod(1, 'a'), pod(2, 'a'), pod(3, 'a'), pod(4, 'b')], {
		quantities,
	});
	expect(output).toMatchObject([
		{ model: 'cpu_core_minutes', token_type: 'unit', value: 1, dimensions: { pod_namespace: 'a' } },
		{ value: expect.stringMatching(/^0\.3{23}4$/), dimensions: { pod_namespace: 'b' } },
	]);
	expect(values(await run([output[1], output[1], output[1]]))).toEqual([['unit', 1]]);
});

test('a CPU-core minute can be priced at 0.05 USD', async () => {
	const costs = [{ model_id: 'cpu_core_minutes', unit_cost_per_1k: 25 }];
	const Prices = (await runNode(new ComputeTokenPrices(), { items: costs })).output;
	expect(Prices.map((row) => Number(row.client_price_per_1k) / 1000)).toEqual([0.05]);
	const used = {
		stripe_customer_id: 'cus_A',
		model: 'cpu_core_minutes',
		token_type: 'unit',
		value: '1.5',
	};
	const result = await run([used], { pricesNode: 'Prices' }, { earlier: { Prices } });
	expect(values(result)).toEqual([['unit', '1.5']]);
});

test('the Vercel preset names models as that gateway does', async () => {
	const names = {
		'claude-sonnet-4-5-20250929': 'anthropic/claude-sonnet-4.5',
		'claude-3-5-sonnet-20241022': 'anthropic/claude-3.5-sonnet',
		'us.anthropic.claude-sonnet-4-20250514-v1:0': 'anthropic/claude-sonnet-4',
		'gpt-4-turbo-2024-04-09': 'openai/gpt-4-turbo',
		'models/gemini-2.5-pro': 'google/gemini-2.5-pro',
		'x-ai/grok-4': 'xai/grok-4',
		'acme/Own-Model': 'acme/Own-Model',
	};
	const { output } = await run(
		Object.keys(names).map((model) => input(1, { model })),
		{ options: { vercelPreset: true } },
	);
	expect(output.map(({ model }) => model)).toEqual(Object.values(names));
});
