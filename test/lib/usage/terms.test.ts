import { countsOf, readAll, readOne, record, rejectionOf } from './support';

const chat = (usage = {}, fields = {}) => ({
	usage: { prompt_tokens: 100, completion_tokens: 20, total_tokens: 120, ...usage },
	...fields,
});
const claude = (usage = {}, fields = {}) => ({
	type: 'message',
	usage: { input_tokens: 100, output_tokens: 20, cache_read_input_tokens: 0, ...usage },
	...fields,
});
const gemini = (usage = {}, fields = {}) => ({
	usageMetadata: { promptTokenCount: 100, candidatesTokenCount: 20, ...usage },
	...fields,
});
const responses = (output) => ({
	output,
	usage: { input_tokens: 100, output_tokens: 20, input_tokens_details: {} },
});
const grounded = { candidates: [{ groundingMetadata: { webSearchQueries: ['a', 'b', 'b', ''] } }] };
const span = (attributes) => ({
	attributes: { 'gen_ai.usage.input_tokens': 100, 'gen_ai.usage.output_tokens': 20, ...attributes },
});

/** What a record has beyond the fields that every record has. */
const extrasOf = (usage) =>
	Object.fromEntries(Object.entries(usage).filter(([field]) => !(field in record({ id: '' }))));

test.each([
	[
		'an ordinary reply',
		claude({ service_tier: 'standard', inference_geo: 'global', speed: 'standard' }),
		{},
	],
	[
		"a log's own columns",
		record({ region: 'us', host: 'web-3', speed: 41.5, cost: 2, parent_id: 'job-1' }),
		{},
	],
	["OpenAI's tier", chat({}, { service_tier: 'priority' }), { service_tier: 'priority' }],
	['a tier that is not known', chat({}, { service_tier: 'Turbo' }), { service_tier: 'turbo' }],
	["Vertex's traffic type", gemini({ trafficType: 'ON_DEMAND_FLEX' }), { service_tier: 'flex' }],
	[
		"Bedrock's tier",
		{
			usage: { inputTokens: 1, outputTokens: 1 },
			serviceTier: { type: 'flex' },
			metrics: { latencyMs: 9 },
		},
		{ service_tier: 'flex', host: 'aws' },
	],
	[
		'the tier that served, not the one asked for',
		claude({ service_tier: 'standard' }, { service_tier: 'priority' }),
		{},
	],
	[
		'fast mode in one region',
		claude({ speed: 'fast', inference_geo: 'us' }),
		{ speed: 'fast', inference_geo: 'us' },
	],
	[
		'a tier through LangChain',
		{
			usage_metadata: { input_tokens: 1, output_tokens: 1 },
			response_metadata: { service_tier: 'flex' },
		},
		{ service_tier: 'flex' },
	],
	[
		'searches through the AI SDK',
		{
			usage: {
				inputTokens: 1,
				outputTokens: 1,
				inputTokenDetails: {},
				raw: { server_tool_use: { web_search_requests: 3 } },
			},
		},
		{ web_search_calls: 3 },
	],
	['a tier on a span', span({ 'openai.response.service_tier': 'flex' }), { service_tier: 'flex' }],
	[
		"Anthropic's searches, whose fetches are free",
		claude({ server_tool_use: { web_search_requests: 2, web_fetch_requests: 5 } }),
		{ web_search_calls: 2 },
	],
	[
		"OpenAI's tools",
		responses([
			{ type: 'web_search_call', action: { type: 'search' } },
			{ type: 'web_search_call', action: { type: 'open_page' } },
			{ type: 'file_search_call' },
			{ type: 'function_call' },
		]),
		{ web_search_calls: 1, file_search_calls: 1 },
	],
	[
		'a search model',
		chat({}, { model: 'gpt-4o-search-preview', choices: [{ message: {} }] }),
		{ web_search_calls: 1 },
	],
	[
		"Gemini 3's queries",
		gemini({}, { modelVersion: 'gemini-3-pro', ...grounded }),
		{ web_search_calls: 2 },
	],
	[
		"Gemini 2's grounded prompt",
		gemini({}, { modelVersion: 'gemini-2.5-pro', ...grounded }),
		{ web_search_calls: 1 },
	],
	[
		'an image that was drawn',
		gemini({ candidatesTokensDetails: [{ modality: 'IMAGE', tokenCount: 15 }] }),
		{ output_image_tokens: 15 },
	],
	['video', chat({ prompt_tokens_details: { video_tokens: 60 } }), { input_video_tokens: 60 }],
	[
		'audio that must be partly cached',
		chat({ prompt_tokens_details: { cached_tokens: 70, audio_tokens: 50 } }),
		{ input_audio_tokens: 30, cache_audio_tokens: 20 },
	],
	[
		"OpenRouter's cost",
		chat({ cost: 1.5e-7, is_byok: false, cost_details: { upstream_inference_cost: 1 } }),
		{ host: 'openrouter', stated_cost_usd: '0.00000015' },
	],
	[
		'its fee and the cost of an own key',
		chat({ cost: 0.05, is_byok: true, cost_details: { upstream_inference_cost: 1 } }),
		{ host: 'openrouter', stated_cost_usd: '1.05' },
	],
	['its fee alone', chat({ cost: 0.05, is_byok: true }), { host: 'openrouter' }],
	['a free model', chat({ cost: 0, is_byok: false }), { host: 'openrouter', stated_cost_usd: '0' }],
	[
		"LiteLLM's 0 for a price that it lacks",
		{ spend: 0, prompt_tokens: 1, completion_tokens: 1, custom_llm_provider: 'bedrock' },
		{ host: 'aws' },
	],
	[
		"xAI's ticks",
		chat({ cost_in_usd_ticks: 25_000_000 }),
		{ host: 'x-ai', stated_cost_usd: '0.0025' },
	],
	[
		"Perplexity's cost",
		chat({ num_search_queries: 4, cost: { request_cost: 0.005, total_cost: 0.02 } }),
		{ web_search_calls: 4, stated_cost_usd: '0.02' },
	],
	[
		"Vercel's gateway",
		{
			usage: { inputTokens: 1, outputTokens: 1, inputTokenDetails: {} },
			providerMetadata: { gateway: { cost: '0.01' } },
		},
		{ host: 'vercel', stated_cost_usd: '0.01' },
	],
	['Claude on Vertex', claude({}, { id: 'msg_vrtx_1' }), { host: 'google' }],
	[
		"LiteLLM's batch",
		{ call_type: 'aretrieve_batch', prompt_tokens: 9e6, completion_tokens: 1 },
		{ batch_api: true, summed: true },
	],
	["a day's row", record({ timestamp: '2026-12-01' }), { summed: true }],
	['a request known only by its day', record({ id: 'a', timestamp: '2026-12-01' }), {}],
	['a row of many requests', record({ requests: 40 }), { summed: true, request_calls: 40 }],
])('%s', async (_name, body, extras) => {
	const usage = await readOne(body);
	expect(extrasOf(usage)).toEqual(extras);
	expect(await readOne(JSON.parse(JSON.stringify(usage)))).toEqual(usage);
});

test('the terms are kept while usage waits for its customer', async () => {
	const body = claude({ speed: 'fast', server_tool_use: { web_search_requests: 2 } });
	const { data } = await rejectionOf(body, { defaults: {} });
	expect(await readOne(data)).toEqual(await readOne(body));
});

test("an iteration has its reply's speed, and none of its fees", async () => {
	const iterations = [{ type: 'compaction', input_tokens: 9, output_tokens: 1 }];
	const usage = await readAll(
		claude({ speed: 'fast', server_tool_use: { web_search_requests: 2 }, iterations }),
	);
	expect(usage.map(extrasOf)).toEqual([{ speed: 'fast', web_search_calls: 2 }, { speed: 'fast' }]);
});

describe('a near miss', () => {
	test.each([
		[
			'a cache beside, as the total shows',
			chat({ cache_read_input_tokens: 60, total_tokens: 180 }),
			[100, 60, 0, 20],
		],
		[
			'a cache inside, as the total shows',
			{ input_tokens: 100, cache_read_tokens: 60, output_tokens: 20, total_tokens: 120 },
			[40, 60, 0, 20],
		],
		[
			'a cache too large to be inside',
			{ input_tokens: 100, cache_read_tokens: 600, output_tokens: 20 },
			[100, 600, 0, 20],
		],
		[
			'one count under two names',
			chat({ cached_tokens: 60, promptCacheHits: 60, input_tokens: 100 }),
			[40, 60, 0, 20],
		],
		[
			"Chat's details beside another API's counts",
			{
				usage: {
					input_tokens: 100,
					output_tokens: 20,
					prompt_tokens_details: { cached_tokens: 60 },
				},
			},
			[40, 60, 0, 20],
		],
		[
			'times and limits',
			chat({ queue_time: 0.2, time_to_first_token: 8, max_tokens: 9 }),
			[100, 0, 0, 20],
		],
	])('is read without a word: %s', async (_name, body, counts) => {
		const usage = await readOne(body);
		expect([countsOf(usage), usage.warnings]).toEqual([counts, undefined]);
	});

	test.each([
		[chat({ cacheHits: 60 }), 'cacheHits'],
		[
			chat({ prompt_tokens_details: { hologram_tokens: 5 } }),
			'prompt_tokens_details.hologram_tokens',
		],
		[chat({ cached_tokens: 10, prompt_cache_hit_tokens: 60 }), 'cached_tokens'],
		[chat({ citation_tokens: 900 }), 'citation_tokens'],
		[chat({ cache_read_input_tokens: 600, total_tokens: null }), 'were added to it'],
		[chat({ reasoning_tokens: 900 }), 'Reasoning (900) exceeds'],
		[chat({ audio_duration: 30 }), 'audio_duration'],
		[
			{
				spend: 1,
				prompt_tokens: 9,
				completion_tokens: 1,
				metadata: { usage_object: { prompt_tokens: 9, warm_tokens: 4 } },
			},
			'usage_object.warm_tokens',
		],
		[chat({ cached_text_tokens: 60 }), 'cached_text_tokens'],
		[{ prompt_eval_count: 5, prompt_eval_cached_count: 3 }, 'prompt_eval_cached_count'],
		[{ native_tokens_prompt: 5, num_search_results: 3 }, 'num_search_results'],
		[
			{ tokens_in: 5, tokens_out: 1, usage_metadata: { input_tokens: 5, input_cached_tokens: 3 } },
			'usage_metadata.input_cached_tokens',
		],
		[chat({ cost: -1 }), 'stated cost is not used'],
		[claude({ server_tool_use: { code_execution_requests: 1 } }), 'code_execution_requests'],
		[claude({ cached_tokens: 60 }), 'cached_tokens'],
		[responses([{ type: 'image_generation_call' }]), 'image_generation_call'],
		[gemini({ promptTokensDetails: [{ modality: 'SCENT', tokenCount: 5 }] }), 'modality=SCENT'],
		[{ meta: { billed_units: { input_tokens: 5, search_units: 1 } } }, 'search_units'],
		[
			{ input_tokens: 100, cache_read_tokens: 60, output_tokens: 20 },
			'some sources count it inside',
		],
		[{ input_tokens: 100, output_tokens: 20, cache_read: 60 }, 'cache_read'],
		[
			{ input_tokens: 100, output_tokens: 20, token_details: { cached: 60 } },
			'token_details.cached',
		],
		[span({ 'gen_ai.usage.warm_tokens': 60 }), 'gen_ai.usage.warm_tokens'],
		[
			{ starting_at: '2026-12-01T00:00:00Z', uncached_input_tokens: 5, dream_tokens: 2 },
			'dream_tokens',
		],
	])('is warned of: %j', async (body, text) => {
		expect((await readOne(body)).warnings).toEqual([expect.stringContaining(text)]);
	});
});
