import { gzipSync } from 'node:zlib';
import { inputsOf } from '../../../lib/usage/items';
import { countsOf, read, readAll, readOne } from './support';

const asFile = ([header, ...rows]) =>
	[header, ...rows].map((cells) => cells.map((cell) => `"${cell}"`).join(',')).join('\n');

/** As Extract From File gives a workbook: an empty cell has no field. */
const asItems = ([header, ...rows]) =>
	rows.map((cells) =>
		Object.fromEntries(
			cells.flatMap((cell, column) => (cell === '' ? [] : [[header[column], cell]])),
		),
	);

async function readItems(table, options = {}) {
	const reads = await Promise.all(
		inputsOf(asItems(table)).map(({ value }) => read(value, options)),
	);
	return {
		usage: reads.flatMap(({ usage }) => usage),
		rejected: reads.flatMap(({ rejected }) => rejected),
	};
}

describe.each([
	['a file', (table, options = {}) => read(asFile(table), options)],
	["a sheet's items", readItems],
])('in %s', (_name, readRows) => {
	const header = ['Request ID', 'Date', 'Input Tokens', 'Output Tokens'];
	const first = ['a', '2026-12-01 09:00', 10, 2];

	test('the sum under the table is rejected, unless the time is mapped', async () => {
		const table = [header, first, ['Total', '', 10, 2]];
		const { usage, rejected } = await readRows(table);
		expect([usage.length, rejected[0].reason]).toEqual([
			1,
			expect.stringContaining('is empty, although'),
		]);
		expect((await readRows(table, { fields: { timestamp: '2026-12-01' } })).rejected).toEqual([]);
	});

	test("messages name the user's own column", async () => {
		const { usage, rejected } = await readRows([
			header,
			first,
			['b', '2026-12-01', '', 2],
			['c', '2026-12-01', 1, '#REF!'],
			['d', 'soon', 1, 2],
		]);
		expect(usage[1].warnings).toEqual(['Input Tokens is empty, and counts as 0.']);
		expect(rejected.map(({ reason }) => reason)).toEqual([
			expect.stringContaining('Output Tokens is "#REF!"'),
			expect.stringContaining('Date is "soon"'),
		]);
	});

	test('a date cell is a time of day in the given zone', async () => {
		// Day 45292 is 1 January 2024.
		const { usage } = await readRows([header, ['a', 45292.375, 1, 1]], { zone: 'Europe/Berlin' });
		expect(usage[0].timestamp).toBe('2024-01-01T08:00:00.000Z');
	});

	test.each([
		[
			['25,000', '1,200'],
			[25_000, 1200],
		],
		[
			['25.000', '1.200'],
			[25_000, 1200],
		],
		[
			['25.000', '80'],
			[25_000, 80],
		],
		[
			['1,234,567', '1 200'],
			[1_234_567, 1200],
		],
		[['25.000', '1200.000'], undefined],
	])('the counts %j are %j', async (cells, counts) => {
		const { usage } = await readRows([header, ['a', '2026-12-01', ...cells]]);
		expect(usage.map((one) => [one.input_tokens, one.output_tokens])).toEqual(
			counts ? [counts] : [],
		);
	});

	describe("OpenAI's export", () => {
		const columns = [
			'start_time',
			'end_time',
			'start_time_iso',
			'num_model_requests',
			'model',
			'batch',
			'input_tokens',
			'output_tokens',
			'input_cached_tokens',
		];
		const row = (input, batch = 'False') => [
			1796083200,
			1796169600,
			'2026-12-01T00:00:00+00:00',
			'2.0',
			'm',
			batch,
			`${input}.0`,
			'5.0',
			'1.0',
		];

		test('has its twin rows added up, and its quiet days left out', async () => {
			const quiet = [1796169600, 1796256000, '2026-12-02T00:00:00+00:00', '', '', '', '', '', ''];
			const { usage, rejected } = await readRows([
				columns,
				row(100),
				row(7, 'True'),
				row(30),
				quiet,
			]);
			expect([usage.map(countsOf), rejected]).toEqual([
				[
					[128, 2, 0, 10],
					[6, 1, 0, 5],
				],
				[],
			]);
			expect(usage[0]).toMatchObject({ summed: true, request_calls: 4 });
		});

		test('is warned of where twins are alike in every cell', async () => {
			const { usage } = await readRows([columns, row(100), row(100)]);
			expect(usage).toMatchObject([
				{ input_tokens: 198, warnings: [expect.stringContaining('joined')] },
			]);
		});
	});
});

test('two polls of one bucket are not added up', async () => {
	const poll = (input_tokens) => ({
		object: 'organization.usage.completions.result',
		start_time: 1796083200,
		num_model_requests: 1,
		input_tokens,
	});
	expect((await readOne([poll(5), poll(9)])).input_tokens).toBe(9);
});

test("an export's times are in UTC, whatever the zone of other times", async () => {
	const csv =
		'generation_id,created_at,tokens_prompt,tokens_completion\ng,2026-12-01 09:00:00.000,1,1';
	expect((await readOne(csv, { zone: 'Asia/Tokyo' })).timestamp).toBe('2026-12-01T09:00:00.000Z');
});

test("Anthropic's export keeps its ids when a spreadsheet loses the sign in a context window", async () => {
	const csv = (sign) =>
		`usage_date_utc,context_window,usage_input_tokens_no_cache\n2026-12-01,${sign} 200k,5`;
	const [own, lost, long] = await Promise.all(['≤', '?', '>'].map((sign) => readOne(csv(sign))));
	expect([lost.id === own.id, long.id === own.id]).toEqual([true, false]);
});

test('a stated cost follows the decimal mark of its table', async () => {
	const usage = await readAll('tokens_prompt;tokens_completion;cost_total\n1;1;0,5\n1;1;1,125');
	expect(usage.map((one) => one.stated_cost_usd)).toEqual(['0.5', '1.125']);
});

test('a zipped file is read', async () => {
	expect((await readAll(gzipSync('input_tokens,output_tokens\n1,2\n3,4'))).map(countsOf)).toEqual([
		[1, 0, 0, 2],
		[3, 0, 0, 4],
	]);
});

test('a mapped time that is empty is warned of', async () => {
	const { warnings } = await readOne({ input_tokens: 1 }, { fields: { timestamp: '' } });
	expect(warnings).toEqual([expect.stringContaining('under Fields is empty')]);
});
