import { readQuantityRules } from '../../../lib/usage/unpack/quantities';
import { countsOf, read, readAll, readBare, readOne, record, rejectionOf } from './support';

const TIME = '2026-12-01T09:00:00.000Z';
const call = (body, query = {}, headers = {}) => ({
	headers: { 'x-secret': 'hunter2', ...headers },
	params: {},
	query,
	body,
});
const files = (...texts) => ({ loadFiles: async () => texts.map((text) => Buffer.from(text)) });

describe('a webhook call', () => {
	const [a, b] = [record({ id: 'a' }), record({ id: 'b', input_tokens: 7 })];
	const csv = `${Object.keys(a)}\n${Object.values(a)}\n${Object.values(b)}\n`;
	const jsonLines = `${JSON.stringify(a)}\r\n\r\n${JSON.stringify(b)}`;

	test.each([
		['a list', [a, b]],
		['records', { records: [a, b] }],
		['JSON as text', JSON.stringify([a, b], null, 2)],
		['JSON that was labelled as a form', { [JSON.stringify([a, b])]: '' }],
		['JSON Lines', jsonLines],
		['CSV', csv],
	])('can hold %s', async (_name, body) => expect(await readAll(call(body))).toEqual([a, b]));

	test('can hold files, in any encoding', async () => {
		expect(await readAll(call({}), files(csv))).toEqual([a, b]);
		expect(await readAll(call({}), files(Buffer.from(`\ufeff${jsonLines}`, 'utf16le')))).toEqual([
			a,
			b,
		]);
		const upload = await readAll(
			call({ stripe_customer_id: 'cus_Form' }),
			files('input_tokens\n1', 'input_tokens\n2'),
		);
		expect(upload.map((usage) => [usage.stripe_customer_id, usage.input_tokens])).toEqual([
			['cus_Form', 1],
			['cus_Form', 2],
		]);
	});

	test('takes defaults from its query, and numbers one id over several records', async () => {
		const query = { stripe_customer_id: 'cus_Q', model: 'q', id: 'job' };
		expect(await readOne(call({ usage: { inputTokens: 1 } }, query))).toMatchObject(query);
		const usage = await readAll(call([{ input_tokens: 1 }, { input_tokens: 1 }, a], query));
		expect(usage.map(({ id, stripe_customer_id }) => [id, stripe_customer_id])).toEqual([
			['job/1', 'cus_Q'],
			['job/2', 'cus_Q'],
			['a', 'cus_A'],
		]);
	});

	test('can name its shape', async () => {
		const body = {
			usage: {
				prompt_tokens: 1,
				completion_tokens: 9,
				completion_tokens_details: { reasoning_tokens: 5 },
			},
		};
		expect((await readOne(call(body, { shape: 'xai-chat' }))).output_tokens).toBe(14);
		expect((await readOne(call(body, { shape: 'groq' }))).output_tokens).toBe(9);
		expect((await rejectionOf(call(body, { shape: 'gemini' }))).reason).toMatch(/^Usage missing/);
		const unknown = await rejectionOf(call(body, { shape: 'acme' }));
		expect(unknown.reason).toContain('shape is "acme", which is unknown');
		expect((await readOne(unknown.data)).input_tokens).toBe(1);
	});

	test.each([
		[{}],
		[''],
		[[]],
		[{ records: [] }],
		[null],
		[42],
		[{ hello: 1 }],
		[{ usage: null }],
		[{ usage: {} }],
		['input_tokens\n'],
	])('with the body %j is rejected', async (body) =>
		expect((await rejectionOf(call(body))).reason).toMatch(/^Usage missing/),
	);
});

describe('usage reports', () => {
	const result = (fields) => ({
		object: 'organization.usage.completions.result',
		model: 'm',
		input_tokens: 5,
		...fields,
	});
	const page = (...results) => ({
		object: 'page',
		data: [
			{ start_time: Date.parse(TIME) / 1000, results },
			{ start_time: 1796119200, results: [] },
		],
	});

	test('give a bucket the same id on each poll, and different buckets different ones', async () => {
		const first = await readAll({
			...page(
				result({}),
				result({ model: 'n' }),
				result({ api_key_id: 'k' }),
				result({ batch: true }),
			),
			timestamp: '2026-12-01T09:10:00Z',
		});
		const [again] = await readAll({
			...page(result({ input_tokens: 9 })),
			timestamp: '2026-12-01T09:20:00Z',
		});
		const [otherCustomer] = await readAll({ ...page(result({})), stripe_customer_id: 'cus_B' });
		expect(again).toMatchObject({ id: first[0].id, timestamp: TIME, cumulative: true });
		expect(new Set([...first, otherCustomer].map(({ id }) => id)).size).toBe(5);
	});

	test('keep that id when a bucket is mended later', async () => {
		const report = {
			data: [
				{
					starting_at: TIME,
					results: [{ model: null, uncached_input_tokens: 5, output_tokens: 1 }],
				},
			],
		};
		const { rejected } = await readBare(report);
		expect(await readOne(rejected[0].data)).toEqual(await readOne(report));
	});

	test('add up results that differ only in a grouping that is not known', async () => {
		const inRegion = (region, uncached_input_tokens) => ({
			region,
			uncached_input_tokens,
			cache_creation: { ephemeral_5m_input_tokens: 2 },
		});
		const usage = await readOne({
			starting_at: TIME,
			results: [inRegion('a', 5), inRegion('b', 7)],
		});
		expect(countsOf(usage)).toEqual([12, 0, 4, 0]);
	});

	test('may be quiet', async () =>
		expect(await read(page())).toEqual({ usage: [], rejected: [], skipped: 2, links: [] }));
});

test("a batch API's results are marked as such, without the requests that failed", async () => {
	const { usage, skipped } = await read([
		{
			custom_id: '1',
			error: null,
			response: { status_code: 200, body: { id: 'a', usage: { prompt_tokens: 5 } } },
		},
		{ custom_id: '2', error: { code: 'expired' }, response: null },
		{
			custom_id: '3',
			result: { type: 'succeeded', message: { type: 'message', usage: { input_tokens: 6 } } },
		},
		{ custom_id: '4', result: { type: 'errored' } },
	]);
	expect([usage.map((one) => [one.input_tokens, one.batch_api]), skipped]).toEqual([
		[
			[5, true],
			[6, true],
		],
		2,
	]);
});

test("each step of the AI SDK's tool loop is a request, and the total is not added again", async () => {
	const step = (inputTokens) => ({
		usage: { inputTokens, outputTokens: 1, inputTokenDetails: {} },
	});
	const usage = await readAll({
		id: 'run',
		...step(20),
		totalUsage: step(30).usage,
		steps: [step(10), step(20)],
	});
	expect(usage.map(({ id, input_tokens }) => [id, input_tokens])).toEqual([
		['run/1', 10],
		['run/2', 20],
	]);
});

test("Helicone's reply is preferred to its summary, which has no cache", async () => {
	const hook = {
		request_id: 'h',
		user_id: 'acme',
		model: 'm',
		metadata: { promptTokens: 10, completionTokens: 2 },
	};
	const response_body = JSON.stringify({
		id: 'x',
		usage: { prompt_tokens: 10, completion_tokens: 2, prompt_tokens_details: { cached_tokens: 8 } },
	});
	const { usage } = await readBare([
		{ ...hook, response_body },
		{ ...hook, response_body: 'Body too large' },
	]);
	expect(usage.map((one) => [one.id, one.customer_ref, ...countsOf(one)])).toEqual([
		['h', 'acme', 2, 8, 0, 2],
		['h', 'acme', 10, 0, 0, 2],
	]);
});

test('OTLP gives each model call once, and no span that only sums others', async () => {
	const span = (spanId, attributes, fields = {}) => ({
		traceId: 't',
		spanId,
		startTimeUnixNano: `${Date.parse(TIME)}000000`,
		attributes: Object.entries(attributes).map(([key, value]) => ({
			key,
			value: typeof value === 'number' ? { intValue: `${value}` } : { stringValue: value },
		})),
		...fields,
	});
	const tokens = (count) => ({ 'gen_ai.response.model': 'm', 'gen_ai.usage.input_tokens': count });
	const spans = [
		span('root', tokens(30)),
		span('http', { 'http.route': '/' }, { parentSpanId: 'root' }),
		span('one', tokens(10), { parentSpanId: 'http' }),
		span('two', tokens(20), { parentSpanId: 'root' }),
		span('agent', { ...tokens(99), 'gen_ai.operation.name': 'invoke_agent' }, { kind: 1 }),
		span('failed', tokens(7), { status: { code: 2 } }),
		span('uncounted', { 'gen_ai.operation.name': 'chat', 'gen_ai.input.messages': 'hunter2' }),
	];
	const resource = { attributes: [{ key: 'user.id', value: { stringValue: 'acme' } }] };
	const { usage, rejected, skipped } = await readBare({
		resourceSpans: [{ resource, scopeSpans: [{ spans }] }],
	});
	expect(usage.map((one) => [one.id, one.customer_ref, one.timestamp, one.input_tokens])).toEqual([
		['t|one', 'acme', TIME, 10],
		['t|two', 'acme', TIME, 20],
	]);
	expect([rejected.length, skipped]).toEqual([1, 4]);
	expect(JSON.stringify(rejected)).not.toContain('hunter2');
});

test("an agent's own span is left out when spans come singly, too", async () => {
	const span = (operation, kind) => ({
		kind,
		attributes: { 'gen_ai.operation.name': operation, 'gen_ai.usage.input_tokens': 10 },
	});
	const spans = [
		span('invoke_agent', 'SpanKind.INTERNAL'),
		span('invoke_agent', 0),
		span('chat', 2),
	];
	expect(await read(spans)).toMatchObject({ usage: [{ input_tokens: 10 }], skipped: 2 });
});

test('each Kong plugin that called a model gives a record, under its own model and id', async () => {
	const plugin = (response_model, prompt_tokens) => ({
		usage: { prompt_tokens },
		meta: { response_model },
	});
	const usage = await readAll({
		request: { id: 'k' },
		ai: {
			payload: { request: 'hunter2' },
			'ai-request-transformer': plugin('a', 5),
			'ai-proxy-advanced': plugin('b', 7),
		},
	});
	expect(usage.map(({ id, model, input_tokens }) => [id, model, input_tokens])).toEqual([
		['k|ai-request-transformer', 'a', 5],
		['k|ai-proxy-advanced', 'b', 7],
	]);
});

describe('CloudEvents', () => {
	const event = (data, fields = {}) => ({
		specversion: '1.0',
		id: '1',
		source: 'gw',
		type: 'prompt',
		subject: 'acme',
		time: TIME,
		data,
		...fields,
	});
	const tokens = (type, count) => ({ type, tokens: count, model: 'm' });

	test('are told apart by source, id and token type', async () => {
		const { usage } = await readBare([
			event(tokens('request', '30')),
			event(tokens('response', 7)),
			event(tokens('request', 30), { source: 'other' }),
			event(tokens('request', 30)),
		]);
		expect(usage.map(countsOf).slice(0, 2)).toEqual([
			[30, 0, 0, 0],
			[0, 0, 0, 7],
		]);
		expect(usage[0]).toMatchObject({ customer_ref: 'acme', model: 'm', timestamp: TIME });
		expect(new Set(usage.map(({ id }) => id)).size).toBe(3);
		expect(usage[3]).toEqual(usage[0]);
	});

	test('are the same in binary mode', async () => {
		const { data, ...attributes } = event(tokens('input', 5));
		const headers = Object.fromEntries(
			Object.entries(attributes).map(([name, value]) => [`ce-${name}`, encodeURIComponent(value)]),
		);
		const structured = await readOne(event(data));
		expect(await readOne(call(data, {}, headers))).toEqual(structured);
		expect(await readOne(call({}, {}, headers), files(JSON.stringify(data)))).toEqual(structured);
	});

	test("can carry a provider's reply", async () => {
		expect(await readOne(event({ id: 'x', usage: { prompt_tokens: 5 } }))).toMatchObject({
			id: 'gw|1',
			input_tokens: 5,
		});
	});

	test('of an unknown token type are rejected, since a total would be billed twice', async () => {
		expect((await rejectionOf(event(tokens('total', 5)))).reason).toContain('data.type is "total"');
	});

	test("that only count Kong's requests are left out", async () => {
		const request = event({ route_name: 'chat' }, { type: 'kong.api_request' });
		expect(await read(request)).toEqual({ usage: [], rejected: [], skipped: 1, links: [] });
	});

	const pod = event(
		{
			duration_seconds: '15',
			cpu_request_millicores: 500,
			cpu_request_millicores_per_second: 7500,
			pod_namespace: 'shop',
			memory: '9007199254740993',
		},
		{ type: 'kube-pod-exec-time' },
	);
	const measure = (...rules) => ({ quantities: readQuantityRules(rules) });

	test('from the Kubernetes collector count pod seconds unless told otherwise', async () => {
		expect(await readOne(pod)).toMatchObject({
			model: 'pod_seconds',
			token_type: 'unit',
			value: '15',
		});
	});

	test('give each chosen quantity exactly, under an id of its own', async () => {
		const usage = await readAll(
			pod,
			measure(
				{
					name: 'cpu_core_minutes',
					valueField: '$.cpu_request_millicores_per_second',
					divideBy: 60000,
					groupBy: 'pod_namespace, absent',
				},
				{
					name: 'core_seconds',
					valueField: 'cpu_request_millicores * duration_seconds',
					divideBy: 1000,
				},
				{ name: 'bytes', valueField: 'memory' },
				{ name: 'other', valueField: 'calls', eventType: 'api' },
			),
		);
		expect(usage.map(({ model, value, dimensions }) => [model, value, dimensions])).toEqual([
			['cpu_core_minutes', '0.125', { pod_namespace: 'shop' }],
			['core_seconds', '7.5', undefined],
			['bytes', '9007199254740993', undefined],
		]);
		expect(new Set(usage.map(({ id }) => id)).size).toBe(3);
		expect(await readAll(usage)).toEqual(usage);
	});

	test('that lack the chosen value are rejected, and stay so when read again', async () => {
		const { reason, data } = await rejectionOf(
			pod,
			measure({ name: 'gpu', valueField: 'gpu_count' }),
		);
		expect(reason).toContain('data.gpu_count is empty');
		expect((await rejectionOf(data)).data.model).toBe('gpu');
	});

	test.each([
		[{ name: '', valueField: 'a' }],
		[{ name: 'a', valueField: '' }],
		[{ name: 'a', valueField: 'a', divideBy: 0 }],
	])('the rule %j is refused', (rule) =>
		expect(() => readQuantityRules([rule])).toThrow(/Quantity 1|Divide By/),
	);
});

describe('an n8n execution', () => {
	const run = (startTime, json, options = { model: 'gpt-x' }) => ({
		startTime,
		data: {
			ai_languageModel: [
				[{ json: { response: { generations: [[{ text: 'hunter2' }]] }, ...json } }],
			],
		},
		inputOverride: { ai_languageModel: [[{ json: { messages: ['hunter2'], options } }]] },
	});
	const counts = (promptTokens, completionTokens) => ({ promptTokens, completionTokens });
	const start = Date.parse(TIME);
	const execution = {
		id: '41',
		customData: { stripe_customer_id: 'cus_B' },
		workflowData: { nodes: [{ name: 'Gemini', parameters: { modelName: 'models/gemini-x' } }] },
		data: {
			resultData: {
				runData: {
					Agent: [{ data: { main: [[{ json: { output: 'hunter2' } }]] } }],
					Model: [
						run(start, { tokenUsage: counts(50, 10) }),
						run(start + 1, { tokenUsage: counts(80, 5) }),
						run(start + 2, { tokenUsageEstimate: counts(0, 0) }),
						{ ...run(start + 3, {}), data: undefined, error: { message: 'x' } },
					],
					Gemini: [run(start, { tokenUsageEstimate: counts(9, 3) }, {})],
				},
			},
		},
	};

	test('gives every model call of a tool loop', async () => {
		const { usage, rejected, skipped } = await readBare(execution);
		expect(
			usage.map((one) => [one.model, one.input_tokens, one.output_tokens, one.estimated]),
		).toEqual([
			['gpt-x', 50, 10, undefined],
			['gpt-x', 80, 5, undefined],
			['models/gemini-x', 9, 3, true],
		]);
		expect(usage[0]).toMatchObject({ stripe_customer_id: 'cus_B', timestamp: TIME });
		expect([new Set(usage.map(({ id }) => id)).size, rejected, skipped]).toEqual([3, [], 2]);
	});

	test('shares ids with its retry, and with no other execution', async () => {
		const ids = async (fields) => (await readAll({ ...execution, ...fields })).map(({ id }) => id);
		expect(await ids({ id: '42', retryOf: '41' })).toEqual(await ids({}));
		expect(await ids({ id: '42' })).not.toContain((await ids({}))[0]);
	});

	test('without a model call is rejected', async () => {
		expect((await rejectionOf({ data: { resultData: { runData: {} } } })).reason).toContain(
			'no chat model ran',
		);
	});
});
