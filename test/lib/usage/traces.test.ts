import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { matchSpans } from '../../../lib/usage/spans/match';
import { AggregateTokenUsage } from '../../../nodes/AggregateTokenUsage/AggregateTokenUsage.node';
import { runNode } from '../../support/engine';
import { call, exportOf, span } from './spans';
import { countsOf, read, readOne, rejectionOf } from './support';

/** The customer and input of each call that is billed when the exports come in this order. */
async function billed(exports) {
	const { output } = await runNode(new AggregateTokenUsage(), {
		items: exports.map((spans) => exportOf(...spans)),
		parameters: { operation: 'normalize' },
	});
	return output
		.map((usage) => `${usage.stripe_customer_id ?? usage.customer_ref} ${usage.input_tokens}`)
		.sort();
}

test.each([
	[
		'OpenInference',
		{
			'llm.model_name': 'm',
			'llm.token_count.prompt': 100,
			'llm.token_count.completion': 5,
			'llm.token_count.prompt_details.cache_read': 60,
			'llm.token_count.prompt_details.cache_write': 10,
		},
		'app',
	],
	[
		'OpenRouter',
		call(100, {
			'gen_ai.usage.input_tokens.cached': 60,
			'gen_ai.usage.input_tokens.cache_write': 10,
			'gen_ai.usage.output_tokens.reasoning': 2,
			'gen_ai.usage.input_cost': '0.1',
		}),
		'app',
	],
	[
		'Pydantic AI',
		call(100, {
			'gen_ai.usage.details.cache_read_input_tokens': 60,
			'gen_ai.usage.details.cache_creation_input_tokens': 10,
			'gen_ai.usage.details.input_tokens': 30,
		}),
		'app',
	],
	[
		'Traceloop for Python',
		call(100, {
			'gen_ai.usage.cache_read_input_tokens': 60,
			'gen_ai.usage.cache_creation_input_tokens': 10,
			'llm.usage.total_tokens': 105,
		}),
		'opentelemetry.instrumentation.anthropic',
	],
	[
		'a sender whose input is too small to hold the cache',
		call(30, {
			'gen_ai.usage.cache_read.input_tokens': 60,
			'gen_ai.usage.cache_creation.input_tokens': 10,
		}),
		'app',
	],
	[
		'the AI SDK 5',
		call(30, {
			'ai.model.provider': 'anthropic.messages',
			'ai.usage.promptTokens': 30,
			'ai.response.providerMetadata':
				'{"anthropic":{"usage":{"cache_read_input_tokens":60},"cacheCreationInputTokens":10}}',
		}),
		'ai',
	],
])('the dialect of %s is read', async (_name, attributes, scope) => {
	const usage = await readOne(exportOf(span('a', '', attributes, { scope })));
	expect([usage.model, countsOf(usage), usage.warnings]).toEqual(['m', [30, 60, 10, 5], undefined]);
	expect(await readOne(usage)).toEqual(usage);
});

test("Traceloop's cache is beside Anthropic's input, even where it would fit inside", async () => {
	const attributes = call(100, { 'gen_ai.usage.cache_read.input_tokens': 60 });
	const scope = '@traceloop/instrumentation-anthropic';
	expect(countsOf(await readOne(exportOf(span('a', '', attributes, { scope }))))).toEqual([
		100, 60, 0, 5,
	]);
});

test('each call is billed once to the right customer, however the spans are split and ordered', async () => {
	const spans = [
		span('request', '', { 'user.id': 'acme' }, { kind: 2 }),
		span('agent', 'request', { ...call(60), 'gen_ai.operation.name': 'invoke_agent' }, { kind: 1 }),
		span('step', 'agent', {}),
		span('outer', 'step', call(10), { scope: 'framework', from: 0, to: 1 }),
		span('inner', 'outer', call(10), { scope: 'sdk', from: 0, to: 1 }),
		span('equal', 'step', call(10), { scope: 'sdk', from: 2, to: 3 }),
		span('beside', 'step', call(20, { 'gen_ai.response.id': 'r' }), { scope: 'framework' }),
		span('again', 'step', call(20, { 'gen_ai.response.id': 'r' }), { scope: 'sdk' }),
		span('database', 'request', { 'db.system': 'postgresql' }),
	];
	const placed = fc.array(fc.nat(3), { minLength: spans.length, maxLength: spans.length });
	await fc.assert(
		fc.asyncProperty(placed, async (places) => {
			const exports = [0, 1, 2, 3].map((place) =>
				spans.filter((_, index) => places[index] === place),
			);
			expect(await billed([...exports, ...exports])).toEqual(['acme 10', 'acme 10', 'acme 20']);
		}),
		{ numRuns: 100 },
	);
});

test('two instrumentations that share neither a parent nor an id are matched by time and size', async () => {
	const named = { 'user.id': 'acme' };
	const spans = ['one', 'one', 'two', 'two'].map((scope, index) =>
		span(`s${index}`, '', call(10, named), { scope }),
	);
	expect(await billed([spans])).toEqual(['acme 10', 'acme 10']);
});

test('an agent that is marked as a client is billed only if it is hosted, or its calls have no spans', async () => {
	const agent = (more = {}) =>
		span(
			'agent',
			'',
			call(30, { 'gen_ai.operation.name': 'invoke_agent', 'user.id': 'acme', ...more }),
		);
	const below = [span('tools', 'agent', {}), span('chat', 'tools', call(10))];
	expect(await billed([below, [agent()]])).toEqual(['acme 10']);
	expect(await billed([[agent()]])).toEqual(['acme 30']);
	const beside = span('chat', 'request', call(10));
	expect(await billed([[beside], [agent({ 'server.address': 'agents.example' })]])).toEqual([
		'acme 10',
		'acme 30',
	]);
});

describe("an agent's span whose calls have no spans", () => {
	const agent = call(30, { 'gen_ai.operation.name': 'invoke_agent', 'user.id': 'cus_A' });
	const items = [exportOf(span('agent', '', agent, { kind: 1 }))];
	const run = (parameters, version) =>
		runNode(new AggregateTokenUsage(), {
			items,
			parameters,
			version,
			onError: 'continueRegularOutput',
		});

	test('goes on to the ledger with a warning, and is rejected from totals', async () => {
		expect((await run({ operation: 'normalize' }, 2)).output).toMatchObject([
			{ input_tokens: 30, summed: true, warnings: [expect.stringContaining('no model call')] },
		]);
		const [rejected] = (await run({}, 2)).output;
		expect(rejected.reason).toContain('remove span_role');
		const mended = await readOne({ ...rejected.data, span_role: undefined });
		expect(mended.input_tokens).toBe(30);
	});

	test('is left out by version 1, as released, which says so', async () => {
		const { output, hints } = await run({}, 1);
		expect([output, JSON.stringify(hints)]).toEqual([[], expect.stringContaining('no model call')]);
	});

	test('is rejected if its counts are in an unknown dialect', async () => {
		const attributes = { 'traceloop.span.kind': 'agent', 'acme.promptTokens': 30 };
		expect((await rejectionOf(exportOf(span('a', '', attributes)))).reason).toMatch(
			/^Usage missing/,
		);
	});
});

test('a call inside a tool is billed beside the call that asked for the tool', async () => {
	const spans = [
		span('asks', '', call(10, { 'user.id': 'acme' })),
		span('tool', 'asks', { 'gen_ai.operation.name': 'execute_tool' }),
		span('inside', 'tool', call(7)),
	];
	expect(await billed([spans])).toEqual(['acme 10', 'acme 7']);
});

test('in a trace of two customers, a call takes the one above it, and is never guessed', async () => {
	const parents = [span('a', '', { 'user.id': 'cus_A' }), span('b', '', { 'user.id': 'cus_B' })];
	const calls = [span('1', 'a', call(1)), span('2', 'b', call(2))];
	expect(await billed([[...parents, ...calls]])).toEqual(['cus_A 1', 'cus_B 2']);
	expect(await billed([calls, parents])).toEqual(['trace:t 1', 'trace:t 2']);
});

test.each([
	['counts in an unknown dialect', { 'acme.llm.promptTokens': 50 }],
	['no counts for a model call', { 'openinference.span.kind': 'LLM', 'input.value': 'hunter2' }],
])('a span with %s is rejected', async (_name, attributes) => {
	const rejected = await rejectionOf(exportOf(span('a', '', attributes)));
	expect(rejected.reason).toMatch(/^Usage missing/);
	expect(JSON.stringify(rejected)).not.toContain('hunter2');
});

test('traffic that called no model is left out', async () => {
	const kong = { latencies: { kong: 1 }, request: { uri: '/orders' }, response: { status: 200 } };
	const counting = span('a', '', { 'anthropic.message.count_tokens.input_tokens': 9 });
	expect(await read([kong, exportOf(counting), { resourceSpans: [] }])).toMatchObject({
		usage: [],
		rejected: [],
		skipped: 3,
	});
	await rejectionOf({ ...kong, request: { uri: '/v1/chat/completions' } });
});

describe('protobuf', () => {
	const field = (number, ...parts) => {
		const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
		return Buffer.from([number * 8 + 2, content.length, ...content]);
	};
	// 0xac 0x02 is 300, the example in protobuf's guide to its encoding.
	const tokens = field(9, field(1, 'gen_ai.usage.input_tokens'), field(2, [0x18, 0xac, 0x02]));
	const bytes = field(1, field(2, field(2, field(1, [0xab]), field(2, [0xcd]), tokens)));

	test.each([[bytes], [gzipSync(bytes)]])('is read, plain or zipped', async (body) => {
		expect(await readOne(body)).toMatchObject({ id: 'ab|cd', input_tokens: 300 });
	});

	test('that is cut off anywhere is rejected', async () => {
		for (let length = 2; length < bytes.length; length++)
			await rejectionOf(bytes.subarray(0, length));
		expect((await rejectionOf(gzipSync(bytes).subarray(0, 30))).reason).toContain('gzip');
	});

	test('is not seen in text that starts with a blank line', async () => {
		expect((await readOne(Buffer.from('\n{"input_tokens":3}'))).input_tokens).toBe(3);
	});
});

test('like calls, each nested in another instrumentation, are all billed in whatever order they come', async () => {
	const times = fc.constantFrom([0, 0, 0], [0, 1, 2], [0, 0, 1]);
	const order = fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 6 });
	await fc.assert(
		fc.asyncProperty(times, order, async (starts, places) => {
			const spans = starts.flatMap((from, at) => [
				span(`outer${at}`, 'p', call(10), { scope: 'framework', from, to: from + 1 }),
				span(`inner${at}`, `outer${at}`, call(10), { scope: 'sdk', from, to: from + 1 }),
			]);
			const usage = await Promise.all(places.map((place) => readOne(exportOf(spans[place]))));
			const verdicts = [...matchSpans(usage).values()];
			expect(verdicts.filter(({ isRepeat }) => !isRepeat)).toHaveLength(3);
		}),
		{ numRuns: 300 },
	);
});
