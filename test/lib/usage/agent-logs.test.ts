import { inputsOf } from '../../../lib/usage/items';
import { countsOf, read, readAll, readOne, rejectionOf } from './support';

const TIME = '2026-12-01T09:00:00.000Z';
const file = (lines) => lines.map((line) => JSON.stringify(line)).join('\n');
const summary = (usage) => usage.map((one) => [one.model, ...countsOf(one)]);

const message = (id, output_tokens, model = 'claude-x') => ({
	id,
	type: 'message',
	model,
	stop_reason: null,
	usage: { input_tokens: 10, cache_read_input_tokens: 70, output_tokens },
});

test("Claude Code's log gives each message once, at its full size", async () => {
	const line = (type, fields) => ({ type, sessionId: 's', uuid: 'u', timestamp: TIME, ...fields });
	const usage = await readAll(
		file([
			{ type: 'summary', summary: 'hunter2', leafUuid: 'u' },
			line('user', { message: { content: 'hunter2' } }),
			line('assistant', { message: message('a', 1) }),
			line('assistant', { message: message('a', 90) }),
			line('progress', {
				data: { message: { type: 'assistant', message: message('b', 5, 'claude-small') } },
			}),
			line('user', { toolUseResult: { usage: message('b', 5).usage } }),
			line('assistant', { message: message('c', 0, '<synthetic>') }),
			line('a-type-of-next-year', {}),
		]),
	);
	expect(summary(usage)).toEqual([
		['claude-x', 10, 70, 0, 90],
		['claude-small', 10, 70, 0, 5],
	]);
	expect(usage[0]).toMatchObject({ id: 'a', timestamp: TIME, cumulative: true });
});

describe('the Claude Agent SDK', () => {
	const share = (inputTokens, outputTokens) => ({
		inputTokens,
		outputTokens,
		cacheReadInputTokens: 0,
		cacheCreationInputTokens: 0,
	});
	const result = (uuid, [input_tokens, output_tokens], modelUsage) => ({
		type: 'result',
		uuid,
		session_id: 's',
		usage: { input_tokens, output_tokens },
		modelUsage,
	});
	const assistant = {
		type: 'assistant',
		session_id: 's',
		parent_tool_use_id: null,
		message: message('a', 1),
	};
	const first = result('1', [10, 2], { 'main[1m]': share(10, 2), small: share(500, 50) });

	test("bills a run's result, subagents included, and not its messages again", async () => {
		const run = [{ type: 'system', session_id: 's' }, assistant, first];
		const expected = [
			['main', 10, 0, 0, 2],
			['small', 500, 0, 0, 50],
		];
		expect(summary(await readAll(file(run)))).toEqual(expected);
		const asItems = await Promise.all(inputsOf(run).map(({ value }) => readAll(value)));
		expect(summary(asItems.flat())).toEqual(expected);
	});

	test("takes one process's results as running totals, and a resumed run's as new", async () => {
		const next = result('2', [30, 4], { 'main[1m]': share(40, 6), small: share(500, 50) });
		const resumed = result('3', [45, 9], { 'main[1m]': share(45, 9) });
		expect(summary(await readAll([first, next, resumed]))).toEqual([
			['main', 40, 0, 0, 6],
			['small', 500, 0, 0, 50],
			['main', 45, 0, 0, 9],
		]);
		expect((await readAll(next))[0].warnings).toEqual([expect.stringContaining('earlier turns')]);
	});

	test('has a message that comes without its result rejected, for good', async () => {
		const { reason, data } = await rejectionOf(assistant);
		expect(reason).toContain('Send the result');
		await rejectionOf(data);
	});

	test('bills a message that the sender took out of its line, as release 0.1 did', async () => {
		const { message: inner, ...line } = assistant;
		for (const body of [
			{ ...line, ...inner },
			{ ...assistant, usage: inner.usage },
		]) {
			expect(countsOf(await readOne(body))).toEqual([10, 70, 0, 1]);
		}
	});
});

describe('Codex', () => {
	const counts = (input_tokens, output_tokens) => ({
		input_tokens,
		cached_input_tokens: input_tokens / 2,
		output_tokens,
		reasoning_output_tokens: 1,
	});

	test("exec reports a thread's running total", async () => {
		const usage = await readOne(
			file([
				{ type: 'thread.started', thread_id: 't' },
				{ type: 'turn.started' },
				{ type: 'item.completed', item: { text: 'hunter2' } },
				{ type: 'turn.completed', usage: counts(100, 5) },
				{ type: 'turn.completed', usage: counts(300, 9) },
			]),
		);
		expect([usage.id, usage.cumulative, countsOf(usage)]).toEqual(['t', true, [150, 150, 0, 9]]);
	});

	test("a session's log gives each request under its turn's model, and a repeat the same id", async () => {
		const line = (type, payload) => ({ timestamp: TIME, type, payload });
		const used = (last_token_usage, total_token_usage) =>
			line('event_msg', { type: 'token_count', info: { last_token_usage, total_token_usage } });
		const { usage, rejected } = await read(
			file([
				line('session_meta', { id: 's' }),
				line('turn_context', { model: 'gpt-a' }),
				line('event_msg', { type: 'token_count', info: null }),
				used(counts(100, 5), counts(100, 5)),
				used(counts(100, 5), counts(100, 5)),
				line('turn_context', { model: 'gpt-b' }),
				line('response_item', { type: 'message' }),
				used(counts(200, 4), counts(300, 9)),
			]),
		);
		expect([summary(usage), rejected]).toEqual([
			[
				['gpt-a', 50, 50, 0, 5],
				['gpt-a', 50, 50, 0, 5],
				['gpt-b', 100, 100, 0, 4],
			],
			[],
		]);
		expect(usage.map(({ id }) => id)).toEqual(['codex|s|100|5', 'codex|s|100|5', 'codex|s|300|9']);
	});
});

test("LangChain's chunks add up to one message", async () => {
	const chunk = (kwargs) => ({
		lc: 1,
		id: ['langchain_core', 'messages', 'AIMessageChunk'],
		kwargs,
	});
	const usage = await readAll([
		chunk({
			id: 'a',
			additional_kwargs: { model: 'm' },
			usage_metadata: { input_tokens: 10, output_tokens: 1 },
		}),
		chunk({ content: 'hunter2' }),
		chunk({ usage_metadata: { input_tokens: 0, output_tokens: 8 } }),
		chunk({ id: 'b', usage_metadata: { input_tokens: 3, output_tokens: 2 } }),
	]);
	expect(summary(usage)).toEqual([
		['m', 10, 0, 0, 9],
		['demo', 3, 0, 0, 2],
	]);
});
