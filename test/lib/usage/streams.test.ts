import { countsOf, readAll, readBare, readOne, rejectionOf, sse } from './support';

const chunk = (content, fields = {}) => ({
	id: 'c1',
	object: 'chat.completion.chunk',
	model: 'gpt-x',
	choices: content === undefined ? [] : [{ delta: { content } }],
	usage: null,
	...fields,
});
const usage = { prompt_tokens: 30, completion_tokens: 7, total_tokens: 37 };
const part = (text, candidatesTokenCount, finishReason = undefined) => ({
	candidates: [{ content: { parts: [{ text }] }, finishReason }],
	usageMetadata: { promptTokenCount: 30, candidatesTokenCount },
});
const messageStart = {
	type: 'message_start',
	message: {
		id: 'msg_1',
		usage: { input_tokens: 20, cache_read_input_tokens: 0, output_tokens: 1 },
	},
};
const textDelta = (text) => ({ type: 'content_block_delta', delta: { type: 'text_delta', text } });

/** Each used 30 input tokens and 7 output tokens. */
const STREAMS = {
	'OpenAI Chat': [chunk('Hel'), chunk('lo'), chunk(undefined, { usage })],
	'Azure, which starts with a filter result': [
		{ id: '', choices: [], prompt_filter_results: [{}] },
		chunk('Hi'),
		chunk(undefined, { usage }),
	],
	'Groq, which repeats its usage': [chunk('Hi'), chunk('', { usage, x_groq: { usage } })],
	'Groq, with only its own field': [chunk('Hi'), chunk('', { x_groq: { usage } })],
	'a server that counts in every chunk': [
		chunk('a', { usage: { ...usage, completion_tokens: 1, total_tokens: 31 } }),
		chunk('b', { usage }),
	],
	'OpenAI Responses': [
		{
			type: 'response.created',
			response: { id: 'r', object: 'response', status: 'in_progress', usage: null },
		},
		{ type: 'response.output_text.delta', delta: 'Hi' },
		{
			type: 'response.incomplete',
			response: {
				id: 'r',
				status: 'incomplete',
				usage: { input_tokens: 30, output_tokens: 7, input_tokens_details: { cached_tokens: 0 } },
			},
		},
	],
	'Anthropic, whose input grows': [
		messageStart,
		{ type: 'ping' },
		textDelta('Hi'),
		{ type: 'message_delta', usage: { input_tokens: 30, output_tokens: 3 } },
		{ type: 'message_delta', usage: { input_tokens: null, output_tokens: 7 } },
		{ type: 'message_stop' },
	],
	Gemini: [part('a', 3), part('b', 7, 'STOP')],
	'Gemini Interactions': [
		{ event_type: 'interaction.created', interaction: { id: 'i', status: 'in_progress' } },
		{ event_type: 'step.delta', delta: { text: 'Hi' } },
		{
			event_type: 'interaction.completed',
			interaction: {
				usage: { total_input_tokens: 30, total_output_tokens: 2, total_thought_tokens: 5 },
			},
		},
	],
	'OpenAI Completions': [
		{ id: 't', object: 'text_completion', choices: [{ text: 'Hi' }] },
		{ id: 't', object: 'text_completion', choices: [], usage },
	],
	Bedrock: [
		{ messageStart: { role: 'assistant' } },
		{ contentBlockDelta: { delta: { text: 'Hi' } } },
		{ messageStop: {} },
		{ metadata: { usage: { inputTokens: 30, outputTokens: 7 } } },
	],
	Cohere: [
		{ type: 'message-start', id: 'c' },
		{ type: 'content-delta', delta: { message: { content: { text: 'Hi' } } } },
		{
			type: 'message-end',
			delta: { usage: { billed_units: { input_tokens: 30, output_tokens: 7 } } },
		},
	],
	Ollama: [
		{ model: 'm', response: 'Hi', done: false },
		{ model: 'm', response: '', done: true, prompt_eval_count: 30, eval_count: 7 },
	],
};

test.each(Object.entries(STREAMS))('%s is counted once, in any form', async (_name, events) => {
	const raw = `: keep-alive\n\n${sse(events)}data: [DONE]\n\n`;
	const lines = events.map((event) => JSON.stringify(event));
	const forms = [
		events,
		{ events },
		{ events: raw },
		{ events: lines },
		{ events: lines.join('\n') },
		{ events: events.map((data) => ({ event: 'message', data: JSON.stringify(data) })) },
		raw,
		raw.replaceAll('\n', '\r\n'),
		Buffer.from(raw),
		{ data: raw },
		lines.join('\n'),
	];
	for (const form of forms) {
		const one = await readOne(form);
		expect([countsOf(one), one.estimated, one.warnings]).toEqual([
			[30, 0, 0, 7],
			undefined,
			undefined,
		]);
	}
});

test('several streams in one log stay apart, even when their chunks are mixed', async () => {
	const other = { id: 'c2' };
	const log = [
		chunk('a'),
		chunk('b', other),
		chunk(undefined, { usage }),
		chunk(undefined, { ...other, usage }),
		...STREAMS.Ollama,
		...STREAMS.Ollama,
		...STREAMS.Gemini,
		...STREAMS.Gemini,
	];
	expect((await readAll(log)).map(countsOf)).toEqual(Array(6).fill([30, 0, 0, 7]));
});

test.each([
	["Groq's placeholder", { id: 'stub' }],
	["one of Ollama's few", { id: 'chatcmpl-7', system_fingerprint: 'fp_ollama' }],
])('two streams whose id is %s stay apart', async (_name, fields) => {
	const stream = [chunk('a', fields), chunk(undefined, { ...fields, usage })];
	expect((await readAll([...stream, ...stream])).map(countsOf)).toEqual(
		Array(2).fill([30, 0, 0, 7]),
	);
});

test("one customer's chunk never joins another's stream", async () => {
	const replies = ['p', 'q'].map((customer_ref) => ({ ...part('a', 7), customer_ref }));
	const { usage } = await readBare(replies, { defaults: { model: 'm' } });
	expect(usage.map(({ customer_ref }) => customer_ref)).toEqual(['p', 'q']);
});

test('whole replies in a list are not taken for the chunks of one', async () => {
	const replies = [
		{ usageMetadata: { promptTokenCount: 5 } },
		{ usageMetadata: { promptTokenCount: 5 } },
		part('a', 1, 'STOP'),
		part('a', 1, 'STOP'),
	];
	expect(await readAll(replies)).toHaveLength(4);
	const chat = { choices: [{ message: {} }], usage };
	expect(await readAll({ events: [chat, chat] })).toHaveLength(2);
});

test('a server that makes an id for each chunk is not billed for each', async () => {
	const events = [
		chunk('a', { id: '1' }),
		chunk('b', { id: '2' }),
		chunk(undefined, { id: '3', usage }),
	];
	expect(countsOf(await readOne({ events }))).toEqual([30, 0, 0, 7]);
});

test("the fields beside a stream come before its chunks' own", async () => {
	const beside = { id: 'mine', model: 'my-model', stripe_customer_id: 'cus_B' };
	expect(await readOne({ ...beside, events: STREAMS['OpenAI Chat'] })).toMatchObject(beside);
});

// In o200k_base, each of these short English words is one token, with the space before it.
describe('a stream without usage', () => {
	const events = [chunk('The quick br'), chunk('own fox')];
	const messages = [
		{
			role: 'user',
			content: [
				{ type: 'text', text: 'Say something about a fox' },
				{ type: 'image_url', image_url: { url: 'data:AAAA' } },
			],
		},
	];

	test('is estimated from its prompt and completion, and marked', async () => {
		for (const request of [
			{ messages },
			{ request: { messages } },
			{ prompt: 'Say something about a fox' },
		]) {
			const one = await readOne({ ...request, events });
			expect([countsOf(one), one.estimated, one.warnings]).toEqual([[5, 0, 0, 4], true, undefined]);
			expect(JSON.stringify(one)).not.toContain('fox');
		}
	});

	test('says so when it has no prompt to count', async () => {
		const one = await readOne(sse(events));
		expect(countsOf(one)).toEqual([0, 0, 0, 4]);
		expect(one.warnings).toEqual([expect.stringContaining('neither prompt nor messages')]);
	});

	test("keeps Anthropic's exact input when only the end is cut off", async () => {
		const one = await readOne([messageStart, textDelta('The quick brown fox')]);
		expect([countsOf(one), one.estimated]).toEqual([[20, 0, 0, 4], true]);
	});

	test('is rejected where estimates are not billed, and can be billed later', async () => {
		const { reason, data } = await rejectionOf({ messages, events }, { rejectEstimates: true });
		expect(reason).toContain('estimates are not billed');
		expect(JSON.stringify(data)).not.toContain('fox');
		expect(await readOne(data)).toEqual(await readOne({ messages, events }));
	});

	test('survives special tokens and long unbroken runs', async () => {
		const one = await readOne({ prompt: '<|endoftext|>', events: [chunk('x'.repeat(200_000))] });
		expect(one.input_tokens).toBeGreaterThan(1);
		expect(one.output_tokens).toBeGreaterThan(10_000);
	});

	test.each([[[chunk('')]], [{ events: [] }], [chunk('one chunk alone')], [messageStart]])(
		'is "usage missing" when there is nothing to go by: %j',
		async (input) => expect((await rejectionOf(input)).reason).toMatch(/^Usage missing/),
	);
});
