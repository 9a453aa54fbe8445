import { detectShape, SHAPES } from '../../../lib/usage/shapes';
import { countsOf, read, readAll, readBare, readOne, record, rejectionOf } from './support';

const TIME = '2026-12-01T09:00:00.000Z';
const SECONDS = Date.parse(TIME) / 1000;

const chatUsage = { prompt_tokens: 1000, completion_tokens: 80, total_tokens: 1080 };
const cached = { ...chatUsage, prompt_tokens_details: { cached_tokens: 600 } };
const claudeUsage = {
	input_tokens: 40,
	cache_read_input_tokens: 700,
	cache_creation_input_tokens: 60,
	output_tokens: 9,
};
const aiSdk5 = { inputTokens: 1000, outputTokens: 80, cachedInputTokens: 600, reasoningTokens: 50 };

/** For each shape: a body, its input, cache, cache write and output, and what else it should give. */
const CASES = {
	total: [
		{ token_type: 'Cache Read', value: 12.5 },
		undefined,
		{ token_type: 'cache', value: '12.5' },
	],
	record: [
		{ input_tokens: '10', cache_tokens: 5, output_tokens: 2, request_id: 7 },
		[10, 5, 0, 2],
		{ id: '7' },
	],
	'nested-record': [{ usage: { input_tokens: 10, output_tokens: 2 } }, [10, 0, 0, 2]],
	'openai-chat': [
		{
			id: 'chatcmpl-1',
			created: SECONDS,
			usage: {
				...chatUsage,
				prompt_tokens_details: { cached_tokens: 600, cache_write_tokens: 100, audio_tokens: 30 },
				completion_tokens_details: { reasoning_tokens: 50, audio_tokens: 20 },
			},
		},
		[300, 600, 100, 80],
		{ id: 'chatcmpl-1', timestamp: TIME, input_audio_tokens: 30, output_audio_tokens: 20 },
	],
	'xai-chat': [
		{
			usage: {
				prompt_tokens: 10,
				completion_tokens: 80,
				num_sources_used: 0,
				completion_tokens_details: { reasoning_tokens: 50 },
			},
		},
		[10, 0, 0, 130],
	],
	'ollama-chat': [
		{ id: 'chatcmpl-42', system_fingerprint: 'fp_ollama', created: SECONDS, usage: chatUsage },
		[1000, 0, 0, 80],
		{ id: `${SECONDS}|1000|80|chatcmpl-42` },
	],
	'openai-embeddings': [{ data: [{ embedding: [0.1] }], usage: { total_tokens: 8 } }, [8, 0, 0, 0]],
	'openai-responses': [
		{
			created_at: SECONDS,
			status: 'incomplete',
			usage: {
				input_tokens: 1000,
				output_tokens: 80,
				input_tokens_details: { cached_tokens: 600 },
				output_tokens_details: { reasoning_tokens: 50 },
			},
		},
		[400, 600, 0, 80],
		{ timestamp: TIME },
	],
	'openai-usage': [
		{
			start_time: SECONDS,
			batch: true,
			num_model_requests: 3,
			input_tokens: 1000,
			input_cached_tokens: 600,
			input_cache_write_tokens: 100,
			input_audio_tokens: 30,
			input_cached_audio_tokens: 20,
			output_tokens: 80,
		},
		[300, 600, 100, 80],
		{
			timestamp: TIME,
			cumulative: true,
			batch_api: true,
			long_context: false,
			input_audio_tokens: 30,
			cache_audio_tokens: 20,
		},
	],
	'anthropic-messages': [
		{
			usage: {
				...claudeUsage,
				service_tier: 'batch',
				cache_creation: { ephemeral_5m_input_tokens: 20, ephemeral_1h_input_tokens: 40 },
			},
		},
		[40, 700, 60, 9],
		{ cache_write_1h_tokens: 40, batch_api: true },
	],
	'anthropic-usage': [
		{
			starting_at: TIME,
			context_window: '200k-1M',
			uncached_input_tokens: 40,
			cache_read_input_tokens: 700,
			output_tokens: 9,
			cache_creation: { ephemeral_5m_input_tokens: 20, ephemeral_1h_input_tokens: 40 },
		},
		[40, 700, 60, 9],
		{ timestamp: TIME, cumulative: true, long_context: true, cache_write_1h_tokens: 40 },
	],
	gemini: [
		{
			responseId: 'r1',
			modelVersion: 'gemini-x',
			usageMetadata: {
				promptTokenCount: 1000,
				cachedContentTokenCount: 600,
				toolUsePromptTokenCount: 5,
				candidatesTokenCount: 80,
				thoughtsTokenCount: 50,
				totalTokenCount: 1135,
				promptTokensDetails: [
					{ modality: 'TEXT', tokenCount: 700 },
					{ modality: 'AUDIO', tokenCount: 300 },
				],
				cacheTokensDetails: [{ modality: 'AUDIO', tokenCount: 200 }],
			},
		},
		[405, 600, 0, 130],
		{ id: 'r1', model: 'gemini-x', input_audio_tokens: 100, cache_audio_tokens: 200 },
	],
	'gemini-interactions': [
		{
			created: TIME,
			usage: {
				total_input_tokens: 1000,
				total_cached_tokens: 600,
				total_tool_use_tokens: 5,
				total_output_tokens: 80,
				total_thought_tokens: 50,
				total_tokens: 1135,
				input_tokens_by_modality: [{ modality: 'audio', tokens: 30 }],
			},
		},
		[405, 600, 0, 130],
		{ timestamp: TIME, input_audio_tokens: 30 },
	],
	'bedrock-converse': [
		{
			$metadata: { requestId: 'b1' },
			usage: {
				inputTokens: 3,
				outputTokens: 9,
				cacheReadInputTokens: 700,
				cacheReadInputTokenCount: 700,
				cacheWriteInputTokens: 60,
				totalTokens: 772,
				cacheDetails: [
					{ ttl: '1h', inputTokens: 40 },
					{ ttl: '5m', inputTokens: 20 },
				],
			},
		},
		[3, 700, 60, 9],
		{ id: 'b1', cache_write_1h_tokens: 40 },
	],
	cohere: [
		{
			usage: {
				billed_units: { input_tokens: 13, output_tokens: 6 },
				tokens: { input_tokens: 540 },
				cached_tokens: 500,
			},
		},
		[13, 0, 0, 6],
	],
	ollama: [
		{ created_at: '2026-12-01T09:00:00.000123456Z', done: true, eval_count: 9 },
		[0, 0, 0, 9],
		{ timestamp: TIME },
	],
	'openrouter-generation': [
		{
			id: 'gen-1',
			external_user: 'cus_B',
			tokens_prompt: 1,
			native_tokens_prompt: 1000,
			native_tokens_cached: 600,
			native_tokens_completion: 80,
			native_tokens_reasoning: 50,
		},
		[400, 600, 0, 80],
		{ stripe_customer_id: 'cus_B' },
	],
	'vercel-ai-4': [
		{
			usage: { promptTokens: 40, completionTokens: 9, totalTokens: 49 },
			providerMetadata: { anthropic: { cacheReadInputTokens: 700, cacheCreationInputTokens: 60 } },
		},
		[40, 700, 60, 9],
	],
	'vercel-ai-5': [
		{ provider: 'openai.responses', usage: { ...aiSdk5, totalTokens: 1080 } },
		[400, 600, 0, 80],
	],
	'vercel-ai-5-anthropic': [
		{
			usage: { inputTokens: 1000, outputTokens: 80, cachedInputTokens: 600, totalTokens: 1080 },
			providerMetadata: { anthropic: { cacheCreationInputTokens: 60 } },
		},
		[1000, 600, 60, 80],
	],
	'vercel-ai-5-google': [
		{ response: { modelId: 'gemini-x' }, usage: aiSdk5 },
		[400, 600, 0, 130],
		{ model: 'gemini-x' },
	],
	'vercel-ai-6': [
		{
			model: { provider: 'anthropic', modelId: 'claude-x' },
			usage: { inputTokens: 1, outputTokens: 1, inputTokenDetails: {} },
			totalUsage: {
				inputTokens: 800,
				outputTokens: 80,
				inputTokenDetails: { noCacheTokens: 40, cacheReadTokens: 700, cacheWriteTokens: 60 },
				outputTokenDetails: { reasoningTokens: 50 },
			},
		},
		[40, 700, 60, 80],
		{ model: 'claude-x' },
	],
	langchain: [
		{
			id: 'run-1',
			response_metadata: { model_name: 'claude-x' },
			usage_metadata: {
				input_tokens: 800,
				output_tokens: 80,
				total_tokens: 880,
				input_token_details: {
					cache_read: 700,
					cache_creation: 0,
					ephemeral_1h_input_tokens: 60,
				},
				output_token_details: { reasoning: 50 },
			},
		},
		[40, 700, 60, 80],
		{ id: 'run-1', model: 'claude-x', cache_write_1h_tokens: 60 },
	],
	'langchain-usage': [
		{ input_tokens: 800, output_tokens: 80, input_token_details: { cache_read: 700 } },
		[100, 700, 0, 80],
	],
	litellm: [
		{
			request_id: 'l1',
			spend: 0.01,
			startTime: SECONDS + 0.25,
			cache_hit: 'False',
			end_user: 'cus_B',
			prompt_tokens: 800,
			completion_tokens: 80,
			metadata: JSON.stringify({
				usage_object: {
					cache_read_input_tokens: 700,
					cache_creation_input_tokens: 60,
					prompt_tokens_details: { cached_tokens: 700 },
				},
			}),
		},
		[40, 700, 60, 80],
		{ id: 'l1', stripe_customer_id: 'cus_B', timestamp: '2026-12-01T09:00:00.250Z' },
	],
	helicone: [
		{ request_id: 'h1', user_id: 'cus_B', metadata: { promptTokens: 10, completionTokens: 15 } },
		[10, 0, 0, 15],
		{ id: 'h1', stripe_customer_id: 'cus_B' },
	],
	cloudflare: [
		{
			created_at: TIME,
			cached: false,
			success: true,
			tokens_in: 10,
			tokens_out: 15,
			metadata: '{"user":"cus_B"}',
		},
		[10, 0, 0, 15],
		{ timestamp: TIME, stripe_customer_id: 'cus_B' },
	],
	kong: [
		{
			started_at: SECONDS * 1000,
			request: { id: 'k1' },
			consumer: { id: 'u', custom_id: 'cus_B' },
			ai: { proxy: { usage: cached, meta: { request_model: 'a', response_model: 'b' } } },
		},
		[400, 600, 0, 80],
		{ id: 'k1', model: 'b', timestamp: TIME, stripe_customer_id: 'cus_B' },
	],
	opentelemetry: [
		{
			trace_id: 't',
			span_id: 's',
			attributes: {
				'gen_ai.request.model': 'm',
				'gen_ai.usage.input_tokens': 800,
				'gen_ai.usage.output_tokens': 80,
				'gen_ai.usage.cache_read.input_tokens': 700,
				'gen_ai.usage.cache_write.input_tokens': 60,
			},
		},
		[40, 700, 60, 80],
		{ id: 't|s', model: 'm' },
	],
	'opentelemetry-cache-beside': [
		{
			attributes: {
				'ai.model.provider': 'anthropic.messages',
				'ai.usage.inputTokens': 800,
				'ai.usage.outputTokens': 80,
				'ai.usage.cachedInputTokens': 700,
			},
		},
		[800, 700, 0, 80],
	],
	'anthropic-export': [
		{
			usage_date_utc: '2026-12-01',
			model_version: 'm',
			usage_type: 'batch',
			context_window: '> 200k',
			usage_input_tokens_no_cache: '40',
			usage_input_tokens_cache_write_5m: '20',
			usage_input_tokens_cache_write_1h: '40',
			usage_input_tokens_cache_read: '700',
			usage_output_tokens: '9',
			web_search_count: '2',
			inference_geo: 'us',
			speed: '',
		},
		[40, 700, 60, 9],
		{
			model: 'm',
			timestamp: '2026-12-01T00:00:00.000Z',
			cache_write_1h_tokens: 40,
			batch_api: true,
			long_context: true,
			summed: true,
			web_search_calls: 2,
			inference_geo: 'us',
		},
	],
	'openrouter-export': [
		{
			generation_id: 'gen-1',
			created_at: '2026-12-01 09:00:00.000',
			model_permaslug: 'a/m',
			tokens_prompt: '1000',
			tokens_cached: '600',
			tokens_completion: '80',
			tokens_reasoning: '50',
			cost_total: '0.001',
			cost_cache: '-0.002',
			byok_usage_inference: '0.02',
		},
		[400, 600, 0, 80],
		{ id: 'gen-1', model: 'a/m', timestamp: TIME, host: 'openrouter', stated_cost_usd: '0.021' },
	],
	'openrouter-day': [
		{
			date: '2026-12-01',
			model: 'a/m',
			model_permaslug: 'a/m-1',
			requests: 5,
			usage: 0.015,
			prompt_tokens: 50,
			completion_tokens: 125,
			reasoning_tokens: 25,
		},
		[50, 0, 0, 125],
		{ cumulative: true, summed: true, request_calls: 5, stated_cost_usd: '0.015' },
	],
	langfuse: [
		{
			startTime: TIME,
			usageDetails: {
				input: 400,
				input_cached_tokens: 600,
				output: 30,
				output_reasoning_tokens: 50,
				total: 1080,
			},
		},
		[400, 600, 0, 80],
		{ timestamp: TIME },
	],
	'litellm-ollama': [
		{ request_id: 'chatcmpl-7', litellm_call_id: 'c', call_type: 'completion', ...chatUsage },
		[1000, 0, 0, 80],
		{ id: 'c||1000|80|chatcmpl-7' },
	],
	'openai-images': [
		{
			data: [{ b64_json: 'AA' }],
			usage: {
				input_tokens: 50,
				output_tokens: 272,
				input_tokens_details: { text_tokens: 10, image_tokens: 40 },
			},
		},
		[50, 0, 0, 272],
		{ input_image_tokens: 40, output_image_tokens: 272 },
	],
	'pydantic-ai': [
		{
			usage: {
				input_tokens: 800,
				cache_read_tokens: 700,
				cache_write_tokens: 60,
				output_tokens: 9,
				requests: 2,
				tool_calls: 1,
				details: { input_tokens: 40, cache_read_input_tokens: 700 },
			},
		},
		[40, 700, 60, 9],
		{ summed: true, request_calls: 2 },
	],
	codex: [
		{
			type: 'turn.completed',
			usage: {
				input_tokens: 1000,
				cached_input_tokens: 600,
				output_tokens: 80,
				reasoning_output_tokens: 50,
			},
		},
		[400, 600, 0, 80],
		{ summed: true, cumulative: true },
	],
	'claude-agent': [
		{
			inputTokens: 40,
			outputTokens: 9,
			cacheReadInputTokens: 700,
			cacheCreationInputTokens: 60,
			webSearchRequests: 2,
			costUSD: 1,
			contextWindow: 200_000,
			maxOutputTokens: 32_000,
		},
		[40, 700, 60, 9],
		{ summed: true, web_search_calls: 2 },
	],
	mastra: [{ usage: { ...aiSdk5, cacheCreationInputTokens: 300 } }, [100, 600, 300, 80]],
	n8n: [{ tokenUsage: { promptTokens: 10, completionTokens: 2, totalTokens: 12 } }, [10, 0, 0, 2]],
};

test.each(SHAPES.map(({ name }) => name))('%s is recognised and read', async (name) => {
	const [body, counts, fields = {}] = CASES[name];
	expect(detectShape(body).name).toBe(name);
	const usage = await readOne(body);
	expect(usage).toMatchObject(fields);
	if (counts) expect(countsOf(usage)).toEqual(counts);
	expect([usage.warnings, usage.estimated, usage.batch]).toEqual([undefined, undefined, undefined]);
	expect(await readOne(body, { shape: name })).toEqual(usage);
	expect(await readOne(usage, { defaults: {} })).toEqual(usage);
});

test.each([
	[
		'Mistral',
		{ usage: { ...chatUsage, num_cached_tokens: 0, prompt_token_details: { cached_tokens: 600 } } },
		[400, 600, 0, 80],
	],
	[
		'DeepSeek',
		{ usage: { ...cached, prompt_cache_hit_tokens: 600, prompt_cache_miss_tokens: 400 } },
		[400, 600, 0, 80],
	],
	['Cohere embeddings', { meta: { billed_units: { input_tokens: 4 } } }, [4, 0, 0, 0]],
	[
		"Gemini's Python SDK",
		{
			usage_metadata: {
				prompt_token_count: 30,
				cached_content_token_count: 10,
				thoughts_token_count: 5,
				candidates_token_count: null,
			},
		},
		[20, 10, 0, 5],
	],
	[
		'a LangChain message as JSON',
		{
			lc: 1,
			id: ['langchain_core', 'AIMessage'],
			kwargs: { usage_metadata: { input_tokens: 5, output_tokens: 2 } },
		},
		[5, 0, 0, 2],
	],
	[
		"LangChain's result, whose answers to one prompt repeat its usage",
		{
			generations: [
				Array(2).fill({ message: { usage_metadata: { input_tokens: 5, output_tokens: 2 } } }),
			],
		},
		[5, 0, 0, 2],
	],
	[
		'Bedrock through LangChain for JavaScript, which drops the cache',
		{
			usage_metadata: { input_tokens: 3, output_tokens: 9, total_tokens: 712 },
			response_metadata: {
				usage: { inputTokens: 3, outputTokens: 9, cacheReadInputTokens: 700, totalTokens: 712 },
			},
		},
		[3, 700, 0, 9],
	],
	[
		'an OpenRouter generation whose reasoning count exceeds the completion that includes it',
		{
			data: { native_tokens_prompt: 11, native_tokens_completion: 16, native_tokens_reasoning: 19 },
		},
		[11, 0, 0, 16],
	],
	[
		"LiteLLM's log as a flat export",
		{ spend: 1, ...chatUsage, cached_tokens: 600 },
		[400, 600, 0, 80],
	],
	[
		"LiteLLM's log of a Responses call",
		{
			spend: 1,
			...chatUsage,
			response: { usage: { input_tokens_details: { cached_tokens: 600 } } },
		},
		[400, 600, 0, 80],
	],
	["Anthropic's usage alone", claudeUsage, [40, 700, 60, 9]],
	[
		"a flat row with OpenAI's name for the cache",
		{ input_tokens: 100, cached_tokens: 60, output_tokens: 1 },
		[40, 60, 0, 1],
	],
	[
		'Claude through OpenRouter in the AI SDK 5',
		{ model: 'anthropic/claude-x', usage: aiSdk5, providerMetadata: { openrouter: {} } },
		[400, 600, 0, 80],
	],
	[
		"Kong's older log",
		{ ai: { 'ai-proxy': { usage: { prompt_token: 5, completion_token: 2 } } } },
		[5, 0, 0, 2],
	],
	[
		"an HTTP node's full response",
		{ statusCode: 200, headers: {}, body: { usage: cached } },
		[400, 600, 0, 80],
	],
])('%s', async (_name, body, counts) => {
	expect(countsOf(await readOne(body))).toEqual(counts);
});

test('the AI SDK 5 is refused where only the provider could tell what its input includes', async () => {
	const { reason, data } = await rejectionOf({ usage: aiSdk5 });
	expect(reason).toContain('Add a provider field');
	expect(countsOf(await readOne(data, { defaults: { provider: 'anthropic' } }))).toEqual([
		1000, 600, 0, 80,
	]);
});

describe("Anthropic's iterations", () => {
	const turn = (type, input_tokens, output_tokens, model = undefined) => ({
		type,
		input_tokens,
		output_tokens,
		model,
	});
	const reply = (...iterations) => ({
		id: 'msg_1',
		model: 'main',
		usage: { input_tokens: 30, output_tokens: 3, iterations },
	});
	const summary = async (body) =>
		(await readAll(body)).map((usage) => [usage.model, usage.input_tokens, usage.output_tokens]);

	test('compaction and advisors are added, each under its model and an id of its own', async () => {
		const body = reply(
			turn('compaction', 900, 50),
			turn('message', 10, 1),
			turn('advisor_message', 70, 7, 'wise'),
			turn('message', 20, 2),
		);
		expect(await summary(body)).toEqual([
			['main', 30, 3],
			['main', 900, 50],
			['wise', 70, 7],
		]);
		expect(new Set((await readAll(body)).map(({ id }) => id)).size).toBe(3);
	});

	test('a model that declined before a fallback counts only if it had begun to answer', async () => {
		const body = reply(
			turn('message', 30, 0, 'first'),
			turn('message', 30, 8, 'second'),
			turn('fallback_message', 30, 3, 'main'),
		);
		expect(await summary(body)).toEqual([
			['main', 30, 3],
			['second', 30, 8],
		]);
	});
});

describe('counts that contradict each other are kept, with a warning', () => {
	test.each([
		[
			{ usage: { ...chatUsage, total_tokens: 1500 } },
			[1000, 0, 0, 80],
			"add up to 1080, but the body's own total is 1500",
		],
		[
			{
				usage: {
					...chatUsage,
					prompt_tokens_details: { cached_tokens: 990, cache_write_tokens: 990 },
				},
			},
			[0, 990, 10, 80],
			'exceed the input',
		],
		[{ tokens_in: null, tokens_out: 5 }, [0, 0, 0, 5], 'input count is missing'],
		[{ input_tokens: '', output_tokens: 9 }, [0, 0, 0, 9], 'input_tokens is empty'],
		[{ input_tokens: 5, ouput_tokens: 9 }, [5, 0, 0, 0], 'ouput_tokens'],
		[
			{ inputTokens: 5, outputTokens: 1, cacheTokens: 9 },
			[5, 0, 0, 1],
			'cacheTokens is not counted',
		],
		[{ usage: { prompt_tokens: 5, generated_tokens: 9 } }, [5, 0, 0, 0], 'generated_tokens is not'],
		[{ prompt_tokens: 5, completion_tokens: '' }, [5, 0, 0, 0], 'completion_tokens is empty'],
		[{ tokens_in: 5, tokens_out: null }, [5, 0, 0, 0], 'tokens_out is empty'],
		[{ tokens_in: 0, tokens_out: 0, cached: false }, [0, 0, 0, 0], 'Every count is 0'],
		[
			{ input_tokens: 10, cache_tokens: 6, output_tokens: 1, total_tokens: 11 },
			[10, 6, 0, 1],
			'add up to 17',
		],
		[
			{ prompt_tokens: 5, completion_tokens: 2, reasoning_tokens: 9 },
			[5, 0, 0, 11],
			'Reasoning (9) exceeds',
		],
		[{ input_tokens: 5, logged_at: TIME }, [5, 0, 0, 0], 'not logged_at'],
		[{ input_tokens: 5, input_audio_tokens: 9 }, [5, 0, 0, 0], 'was cut'],
	])('%j', async (body, counts, warning) => {
		const usage = await readOne(body);
		expect(countsOf(usage)).toEqual(counts);
		expect(usage.warnings).toEqual([expect.stringContaining(warning)]);
		expect(await readOne(usage)).toEqual(usage);
	});
});

describe('requests that are not billed unless a setting says so', () => {
	const log = { call_type: 'completion', ...chatUsage };
	test.each([
		[{ ...log, status: 'failure' }, 'billFailed'],
		[{ ...log, cache_hit: 'True' }, 'billCacheHits'],
		[{ tokens_in: 5, tokens_out: 0, success: false }, 'billFailed'],
		[{ tokens_in: 5, tokens_out: 1, cached: true }, 'billCacheHits'],
		[{ response: { status: 502 }, ai: { usage: chatUsage } }, 'billFailed'],
		[
			{
				object: 'response',
				status: 'failed',
				usage: { input_tokens: 5, input_tokens_details: {} },
			},
			'billFailed',
		],
		[{ input_tokens: 5, status: 'error' }, 'billFailed'],
		[{ ...chatUsage, status: 'Failed' }, 'billFailed'],
		[{ usage: claudeUsage, status_code: 529 }, 'billFailed'],
	])('%j', async (body, setting) => {
		expect(await read(body)).toEqual({ usage: [], rejected: [], skipped: 1, links: [] });
		expect(await readAll(body, { [setting]: true })).toHaveLength(1);
	});

	test('a failed request needs neither counts nor a customer to be left out', async () => {
		const logs = [
			{ latencies: { kong: 1 }, response: { status: 429 } },
			{ tokens_in: null, status_code: 500 },
			{ input_tokens: 5, billable: false },
		];
		expect(await readBare(logs)).toEqual({ usage: [], rejected: [], skipped: 3, links: [] });
	});
});

test('fields beside a body come before its own, and those before defaults', async () => {
	const body = {
		responseId: 'r',
		modelVersion: 'own',
		createTime: TIME,
		usageMetadata: { promptTokenCount: 1 },
	};
	const beside = {
		id: 'x',
		model: 'y',
		stripe_customer_id: 'cus_Z',
		timestamp: '2026-11-01T00:00:00.000Z',
	};
	expect(await readOne(body)).toMatchObject({ id: 'r', model: 'own', timestamp: TIME });
	expect(await readOne({ ...body, ...beside })).toMatchObject(beside);
});

test("fields beside OpenRouter's generation and Helicone's hook come before those inside", async () => {
	const beside = { id: 'x', stripe_customer_id: 'cus_Z', timestamp: '2026-11-01T00:00:00.000Z' };
	const data = { id: 'gen-1', external_user: 'cus_B', created_at: TIME, native_tokens_prompt: 1 };
	const response_body = { id: 'c', created: SECONDS, usage: chatUsage };
	expect(await readOne({ ...beside, data })).toMatchObject(beside);
	expect(await readOne({ ...beside, request_id: 'h', response_body })).toMatchObject(beside);
});

test("an export with a provider's counts may have a record's other columns, in any case", async () => {
	const expected = { id: 'r', stripe_customer_id: 'cus_B', model: 'm', timestamp: TIME };
	const csv = `request_id,customer_id,model_name,date,prompt_tokens\nr,cus_B,m,${TIME},5`;
	const item = { ID: 'r', Customer: 'cus_B', Model: 'm', Timestamp: TIME, prompt_tokens: 5 };
	expect([await readOne(csv), await readOne(item)]).toMatchObject([expected, expected]);
});

test("Llama's own reply on Bedrock is not taken for Gemini's, which would lose its output", async () => {
	const { reason } = await rejectionOf({ prompt_token_count: 8, generation_token_count: 35 });
	expect(reason).toMatch(/^Usage missing/);
});

test('to map one count of a reply warns that the others are not read', async () => {
	const usage = await readOne({ tokens_in: 10, tokens_out: 2 }, { fields: { cache_tokens: 5 } });
	expect(usage.warnings).toEqual([
		expect.stringMatching(/^tokens_in is not counted/),
		expect.stringMatching(/^tokens_out is not counted/),
		'input_tokens is empty, and counts as 0.',
		'output_tokens is empty, and counts as 0.',
	]);
});

test.each(['stub', 'undefined', 'None', 'null'])('the placeholder %s is not an id', async (id) => {
	const event = { specversion: '1.0', id, data: { input_tokens: 1 } };
	const usage = await readAll([{ id, usage: chatUsage }, record({ id }), { id, records: [event] }]);
	expect(usage.map((one) => one.id)).toEqual([undefined, undefined, undefined]);
	expect((await readOne({ id, usage: chatUsage, x_groq: { id: 'req_1' } })).id).toBe('req_1');
});

test.each([[TIME], [[SECONDS, 0]]])('a span whose startTime is %j keeps it', async (startTime) => {
	const span = { startTime, attributes: { 'gen_ai.usage.input_tokens': 5 } };
	expect((await readOne(span)).timestamp).toBe(TIME);
});
