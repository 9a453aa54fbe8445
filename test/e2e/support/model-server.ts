import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';

const ARGUMENTS = '{"input":"6*7"}';

function chatReply(tool, input, output) {
	const call = {
		id: `call_${input}`,
		type: 'function',
		function: { name: tool, arguments: ARGUMENTS },
	};
	const message = {
		role: 'assistant',
		content: tool ? null : 'Forty-two.',
		tool_calls: tool && [call],
	};
	return {
		object: 'chat.completion',
		choices: [{ index: 0, message, finish_reason: tool ? 'tool_calls' : 'stop' }],
		usage: { prompt_tokens: input, completion_tokens: output, total_tokens: input + output },
	};
}

function responsesReply(tool, input, output) {
	const call = {
		type: 'function_call',
		call_id: `call_${input}`,
		name: tool,
		arguments: ARGUMENTS,
	};
	const content = [{ type: 'output_text', text: 'Forty-two.', annotations: [] }];
	return {
		object: 'response',
		status: 'completed',
		output: [
			{ id: `item_${input}`, ...(tool ? call : { type: 'message', role: 'assistant', content }) },
		],
		usage: { input_tokens: input, output_tokens: output, total_tokens: input + output },
	};
}

/**
 * Stands for OpenAI. It asks for the first tool twice and then answers, or fails then if the prompt
 * says so. `charged` is what it reported.
 */
export async function startModelServer(delayMs: number) {
	const charged = { calls: 0, input: 0, output: 0 };
	const server = createServer(async (request, response) => {
		const body = (await json(request)) as Record<string, never>;
		await setTimeout(delayMs);
		const history = JSON.stringify(body.messages ?? body.input);
		const isLast = (history.match(/"role":"tool"|"function_call_output"/g) ?? []).length >= 2;
		response.setHeader('content-type', 'application/json');
		if (isLast && history.includes('then fail')) {
			return response.writeHead(400).end('{"error":{"message":"Asked to fail"}}');
		}
		const [input, output] = [1000 + ++charged.calls, 10 + charged.calls];
		charged.input += input;
		charged.output += output;
		const [first] = body.tools;
		const tool = isLast ? undefined : (first.function ?? first).name;
		const reply = (body.messages ? chatReply : responsesReply)(tool, input, output);
		return response.end(JSON.stringify({ id: `reply_${input}`, model: body.model, ...reply }));
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	const { port } = server.address() as { port: number };
	return { url: `http://127.0.0.1:${port}/v1`, charged, close: () => server.close() };
}
