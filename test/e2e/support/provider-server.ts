import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

const sse = (events) =>
	events
		.map(
			(event) => `${event.type ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`,
		)
		.join('');

// Every call of one kind has the same counts, so that a reader cannot tell calls apart by them.

function chat({ model, stream }, id) {
	const usage = {
		prompt_tokens: 1000,
		completion_tokens: 200,
		total_tokens: 1200,
		prompt_tokens_details: { cached_tokens: 600 },
		completion_tokens_details: { reasoning_tokens: 50 },
	};
	const head = { id: `chatcmpl-${id}`, model, created: Math.floor(Date.now() / 1000) };
	const message = { role: 'assistant', content: 'Forty-two.' };
	const chunk = (choices, rest = {}) => ({
		...head,
		object: 'chat.completion.chunk',
		choices,
		...rest,
	});
	const chunks = [
		chunk([{ index: 0, delta: message }]),
		chunk([{ index: 0, delta: {}, finish_reason: 'stop' }]),
		chunk([], { usage }),
	];
	const choices = [{ index: 0, message, finish_reason: 'stop' }];
	const reply = stream
		? `${sse(chunks)}data: [DONE]\n\n`
		: { ...head, object: 'chat.completion', choices, usage };
	return { reply, counts: [400, 600, 0, 200] };
}

function messages({ model, stream, tools, messages: history }, id) {
	const usage = {
		input_tokens: 100,
		cache_read_input_tokens: 2000,
		cache_creation_input_tokens: 300,
		output_tokens: 50,
	};
	const callsTool = tools && history.length === 1;
	const text = { type: 'text', text: 'Forty-two.' };
	const message = {
		id: `msg_${id}`,
		type: 'message',
		role: 'assistant',
		model,
		content: [
			callsTool ? { type: 'tool_use', id: `toolu_${id}`, name: tools[0].name, input: {} } : text,
		],
		stop_reason: callsTool ? 'tool_use' : 'end_turn',
		usage,
	};
	const start = {
		...message,
		content: [],
		stop_reason: null,
		usage: { ...usage, output_tokens: 1 },
	};
	const events = [
		{ type: 'message_start', message: start },
		{ type: 'content_block_start', index: 0, content_block: { ...text, text: '' } },
		{ type: 'content_block_delta', index: 0, delta: { ...text, type: 'text_delta' } },
		{ type: 'content_block_stop', index: 0 },
		{ type: 'message_delta', delta: { stop_reason: 'end_turn' }, usage },
		{ type: 'message_stop' },
	];
	return { reply: stream ? sse(events) : message, counts: [100, 2000, 300, 50] };
}

function embeddings({ model }) {
	const data = [{ object: 'embedding', index: 0, embedding: [0.1] }];
	const reply = { object: 'list', model, data, usage: { prompt_tokens: 8, total_tokens: 8 } };
	return { reply, counts: [8, 0, 0, 0] };
}

const ROUTES = {
	'/v1/chat/completions': chat,
	'/v1/messages': messages,
	'/v1/embeddings': embeddings,
};

/** Stands for OpenAI and Anthropic. `charged` has each API key's input, cache, cache write and output. */
export async function startProviderServer() {
	const charged: Record<string, number[]> = {};
	let calls = 0;
	const server = createServer(async (request, response) => {
		const route = ROUTES[request.url!.split('?')[0]];
		const { reply, counts } = route(await json(request), `call${++calls}`);
		const { 'x-api-key': apiKey, authorization = '' } = request.headers;
		const key = String(apiKey ?? authorization.replace('Bearer ', ''));
		charged[key] = counts.map((count, index) => count + (charged[key]?.[index] ?? 0));
		const isStream = typeof reply === 'string';
		response.setHeader('content-type', isStream ? 'text/event-stream' : 'application/json');
		response.end(isStream ? reply : JSON.stringify(reply));
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	const { port } = server.address() as { port: number };
	return { url: `http://127.0.0.1:${port}`, charged, close: () => server.close() };
}
