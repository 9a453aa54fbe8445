import { TooMuchInput } from '../../../lib/usage/limits';
import { read, readOne, record, sse } from './support';

const LIMITS = { maxRecords: 20, maxRejects: 5, rejectEmpty: false };
const many = (count, value) => Array(count).fill(value);
const lines = (values) => values.map((value) => JSON.stringify(value)).join('\n');
const csv = (count, row) => `input_tokens,output_tokens\n${`${row}\n`.repeat(count)}`;

test.each([
	['a million empty objects', () => many(1e6, {})],
	['the same as text', () => JSON.stringify(many(1e6, {}))],
	['the same under a wrapper', () => ({ data: many(1e5, {}) })],
	['one record too many', () => many(21, record())],
	['one reject too many', () => many(6, record({ input_tokens: -1 }))],
	['JSON lines', () => lines(many(30, record()))],
	['broken JSON lines', () => `${lines([record()])}\n${'{"input_tokens": 12\n'.repeat(6)}`],
	['CSV rows', () => csv(1e5, '1,2')],
	['bad CSV rows', () => csv(6, 'x,2')],
	['nested lists', () => many(10, many(10, record()))],
	['nested batches', () => many(10, { records: many(10, record()) })],
	['streams that only start', () => many(1e5, { type: 'message_start' })],
	['lines of one digit', () => '1\n'.repeat(1e6)],
	['results of a bucket', () => ({ start_time: 1796115600, results: many(1e5, {}) })],
	[
		'iterations',
		() => ({ usage: { input_tokens: 1, iterations: many(1e5, { input_tokens: 1 }) } }),
	],
	['empty protobuf messages', () => Buffer.from('\n\0'.repeat(1e5))],
	['spans', () => ({ resourceSpans: [{ scopeSpans: [{ spans: many(1e5, {}) }] }] })],
])('refuses as a whole: %s', async (_, input) => {
	await expect(read(input(), LIMITS)).rejects.toBeInstanceOf(TooMuchInput);
});

test('takes input that is at both limits', async () => {
	const { usage, rejected } = await read([...many(20, record()), ...many(5, {})], LIMITS);
	expect([usage.length, rejected.length]).toEqual([20, 5]);
	expect((await read(csv(20, '1,2'), LIMITS)).usage).toHaveLength(20);
});

test('the chunks of a stream are one record', async () => {
	const chunk = {
		id: 'c',
		object: 'chat.completion.chunk',
		choices: [{ delta: { content: 'a' } }],
	};
	const last = { ...chunk, choices: [], usage: { prompt_tokens: 7, completion_tokens: 100 } };
	expect((await readOne(sse([...many(100, chunk), last]), LIMITS)).output_tokens).toBe(100);
});

test.each([
	[undefined],
	[''],
	[{}],
	[[]],
	[{ records: [] }],
	[Buffer.alloc(0)],
	[Buffer.from('{}\n')],
])('an empty body gives neither usage nor rejects: %j', async (body) => {
	for (const input of [body, { headers: {}, query: { model: 'demo' }, body }]) {
		expect(await read(input, LIMITS)).toEqual({ usage: [], rejected: [], skipped: 0, links: [] });
	}
});

test('usage with no time of its own is marked only on request', async () => {
	const bare = { input_tokens: 1, output_tokens: 2 };
	expect(await readOne(bare)).not.toHaveProperty('untimed');
	expect(await readOne(bare, { markUntimed: true })).toHaveProperty('untimed', true);
	expect(await readOne(record(), { markUntimed: true })).not.toHaveProperty('untimed');
});

test('hold_id comes along from a record, a reply or the query', async () => {
	const reply = { usage: { prompt_tokens: 1, completion_tokens: 2 } };
	const call = { headers: {}, query: { hold_id: 'h1' }, body: record() };
	for (const input of [record({ hold_id: 'h1' }), { ...reply, hold_id: 'h1' }, call]) {
		expect((await readOne(input)).hold_id).toBe('h1');
	}
});
