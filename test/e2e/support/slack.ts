import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** A loopback stand-in for chat.postMessage. Like Slack, it refuses with 200 and `ok: false`. */
export function useSlack() {
	const slack = {
		url: '',
		token: 'xoxb-stand-in',
		/** The bodies that it took. */
		messages: [],
		/** Answers to give before it takes messages again. A number is an HTTP status. */
		refusals: [],
		texts: () => slack.messages.map((message) => message.text),
	};
	const server = createServer(async (request, response) => {
		const body = await json(request);
		let error = slack.refusals.shift();
		if (request.url !== '/chat.postMessage') error = 'unknown_method';
		if (request.headers.authorization !== `Bearer ${slack.token}`) error = 'invalid_auth';
		if (!error) slack.messages.push(body);
		response.writeHead(typeof error === 'number' ? error : 200, {
			'content-type': 'application/json',
		});
		response.end(JSON.stringify({ ok: !error, error }));
	});
	beforeAll(async () => {
		await once(server.listen(0, '127.0.0.1'), 'listening');
		slack.url = `http://127.0.0.1:${server.address().port}`;
	});
	beforeEach(() => {
		[slack.messages, slack.refusals] = [[], []];
	});
	afterAll(() => server.close().closeAllConnections());
	return slack;
}
