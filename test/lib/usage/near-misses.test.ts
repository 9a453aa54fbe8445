import { call, exportOf, span } from './spans';
import { countsOf, readOne, rejectionOf } from './support';

const chat = { prompt_tokens: 1000, completion_tokens: 5 };
const plain = { input_tokens: 1000, output_tokens: 5 };
const sdk = { inputTokens: 1000, outputTokens: 5 };
const gemini = (more = {}) => ({
	usageMetadata: { promptTokenCount: 1000, candidatesTokenCount: 5 },
	...more,
});
const grounded = (groundingMetadata) => gemini({ candidates: [{ groundingMetadata }] });
const traced = (attributes) => exportOf(span('a', '', call(1000, attributes)));
const event = (data) => ({
	specversion: '1.0',
	type: 'prompt',
	data: { tokens: 1000, type: 'input', ...data },
});

test.each([
	["CrewAI's cache", { ...chat, cached_prompt_tokens: 600 }, [400, 600, 0, 5]],
	[
		"DeepSeek's cache under LangChain",
		{
			usage_metadata: plain,
			response_metadata: { token_usage: { ...chat, prompt_cache_hit_tokens: 600 } },
		},
		[400, 600, 0, 5],
	],
	[
		"Bedrock's cache on a span of Strands",
		traced({
			'gen_ai.usage.cache_read_input_tokens': 600,
			'gen_ai.usage.cache_write_input_tokens': 300,
			'gen_ai.usage.total_tokens': 1905,
		}),
		[1000, 600, 300, 5],
	],
	[
		"compaction on a span of Anthropic's SDK",
		traced({
			'anthropic.usage.compaction.input_tokens': 50_000,
			'anthropic.usage.compaction.output_tokens': 900,
		}),
		[51_000, 0, 0, 905],
	],
	[
		'a result with no share by model',
		{ type: 'result', usage: plain, modelUsage: {} },
		[1000, 0, 0, 5],
	],
])('%s is counted', async (_name, body, counts) => {
	const usage = await readOne(body);
	expect([countsOf(usage), usage.warnings]).toEqual([counts, undefined]);
});

const SUMMED = { summed: true };
const BATCH = { batch_api: true };

test.each([
	[
		{ ...plain, id: 'h', total_requests: 50 },
		{ ...SUMMED, request_calls: 50 },
	],
	[{ ...plain, id: 'h', period_start: '2026-12-01T09:00:00Z' }, SUMMED],
	[{ ...plain, month: '2026-11' }, SUMMED],
	[{ object: 'thread.run', usage: chat }, SUMMED],
	[
		{ object: 'batch', request_counts: { completed: 9 }, usage: plain },
		{ ...SUMMED, ...BATCH, cumulative: true, request_calls: 9 },
	],
	[{ key: 'request-1', response: gemini() }, BATCH],
	[{ processed_time: '2026-12-01T09:00:00Z', request: {}, response: gemini() }, BATCH],
	[{ recordId: 'r', modelOutput: { type: 'message', usage: plain } }, BATCH],
	[{ ...plain, batch: 'TRUE' }, BATCH],
	[
		{ usageMetadata: { promptTokenCount: 1, serviceTier: 'SERVICE_TIER_FLEX' } },
		{ service_tier: 'flex' },
	],
	[event({ service_tier: 'flex' }), { service_tier: 'flex' }],
	[{ usage_metadata: plain, content: [{ type: 'web_search_call' }] }, { web_search_calls: 1 }],
	[{ usage: sdk, trace: { promptRouter: { invokedModelId: 'routed' } } }, { model: 'routed' }],
	[
		traced({
			'anthropic.usage.speed': 'fast',
			'anthropic.usage.server_tool_use.web_search_requests': 2,
		}),
		{ speed: 'fast', web_search_calls: 2 },
	],
	[
		traced({
			'output.mime_type': 'application/json',
			'output.value': JSON.stringify({ id: 'r', service_tier: 'priority', usage: chat }),
		}),
		{ service_tier: 'priority' },
	],
])('%j has the terms %j', async (body, terms) => {
	expect(
		await readOne(body, { defaults: { stripe_customer_id: 'cus_A', model: 'demo' } }),
	).toMatchObject(terms);
});

test.each([
	[{ key: 'live', latency: 3, response: gemini() }],
	[{ ...plain, id: 'r', hour: 9, calls: 'none', batch: 1 }],
	[traced({ 'output.value': JSON.stringify({ id: 'r', service_tier: 'flex', usage: chat }) })],
])('%j is one request on ordinary terms', async (body) => {
	const { summed, batch_api, service_tier } = await readOne(body);
	expect([summed, batch_api, service_tier]).toEqual([undefined, undefined, undefined]);
});

test.each([
	['cache_read_tokens', { usage: plain, cache_read_tokens: 600 }],
	['cache_creation_tokens', traced({ cache_creation_tokens: 300 })],
	[
		'cache_read_input_tokens',
		{ usage_metadata: plain, response_metadata: { usage: { cache_read_input_tokens: 600 } } },
	],
	[
		'thoughtsTokenCount',
		{
			usage: { promptTokens: 1000, completionTokens: 5 },
			providerMetadata: { google: { usageMetadata: { thoughtsTokenCount: 900 } } },
		},
	],
	[
		'iterations',
		{
			usage: {
				...sdk,
				inputTokenDetails: {},
				raw: { iterations: [plain, { input_tokens: 5000 }] },
			},
		},
	],
	[
		'OpenRouter',
		{ usage: { ...sdk, cachedInputTokens: 600 }, model: 'anthropic/claude-sonnet-4.6' },
	],
	['data.cached_tokens', event({ cached_tokens: 600 })],
	['Input is not counted', 'Input,Output Tokens\n300,5'],
	['built-in tool', { usage: chat, choices: [{ message: { executed_tools: [{}] } }] }],
	['search context', { usage: { ...chat, search_context_size: 'high' } }],
	['Google Maps', grounded({ groundingChunks: [{ maps: {} }] })],
	['image search', grounded({ imageSearchQueries: ['q'] })],
	['guardrail', { usage: sdk, trace: { guardrail: {} } }],
	[
		'shell_call',
		{ usage: plain, output: [{ type: 'shell_call', environment: { type: 'container_auto' } }] },
	],
])('%s is warned of', async (text, body) => {
	expect((await readOne(body)).warnings).toEqual([expect.stringContaining(text)]);
});

test.each([
	[{ 'mlflow.chat.tokenUsage': '{"input_tokens": 1000}' }, {}],
	[{ 'lk.llm_metrics': '{"ttft": 1, "prompt_tokens": 1000}' }, {}],
	[{}, { events: [{ attributes: { 'gen_ai.usage.input_tokens': 1000 } }] }],
])('a span with counts as %j %j is held', async (attributes, fields) => {
	const { reason } = await rejectionOf(exportOf(span('a', '', attributes, fields)));
	expect(reason).toMatch(/^Usage missing/);
});
