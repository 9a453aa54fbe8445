import { withReferenceData } from '../../support/reference-data';
import { countsOf, read, readOne, sse } from './support';

const inOrder = ({ input, cache, cache_write, output }) => [input, cache, cache_write, output];

withReferenceData('usage-bodies.jsonl', (text) => {
	const lines = text
		.trim()
		.split('\n')
		.map((line) => JSON.parse(line));
	const sources = [...new Set(lines.map(({ source }) => source))];

	test.each(sources)('recorded %s replies are read without naming their shape', async (source) => {
		for (const { body, expected } of lines.filter((line) => line.source === source)) {
			const usage = await readOne(Array.isArray(body) ? { events: body } : body);
			const hasToolFee = /"(x_search_calls|tool_calls_executed)":[1-9]/.test(JSON.stringify(body));
			expect([countsOf(usage), usage.warnings, usage.estimated]).toEqual([
				inOrder(expected),
				hasToolFee ? [expect.stringContaining('price is unknown')] : undefined,
				undefined,
			]);
			expect(await readOne(usage, { defaults: {} })).toEqual(usage);
		}
	});

	test('recorded replies are read the same from one JSON Lines file', async () => {
		const file = lines.flatMap(({ body }) => body).map((body) => JSON.stringify(body));
		const { usage } = await read(file.join('\n'));
		expect(usage.map(countsOf)).toEqual(lines.map(({ expected }) => inOrder(expected)));
	});

	test('recorded streams are read the same as raw text', async () => {
		for (const { body, expected } of lines.filter((line) => Array.isArray(line.body))) {
			expect(countsOf(await readOne(sse(body)))).toEqual(inOrder(expected));
		}
	});
});

withReferenceData('known-faults.json', (text) => {
	const cases = JSON.parse(text).cases.filter(({ input }) => input.body);

	test.each(cases)('known fault $id', async ({ input, expected }) => {
		const { usage, rejected } = await read(input.body);
		if (expected.error) {
			expect(usage).toEqual([]);
			expect(rejected[0].reason.toLowerCase()).toContain(expected.error);
		} else {
			expect(usage.map(countsOf)).toEqual([inOrder(expected.tokens)]);
			expect(usage[0].estimated).toBe(expected.estimated);
		}
	});
});
