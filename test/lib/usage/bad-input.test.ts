import fc from 'fast-check';
import { readPlainRecord } from '../../../lib/usage/plain-record';
import { keysOf, SHAPES } from '../../../lib/usage/shapes';
import { countsOf, read, readAll, readBare, readOne, record, rejectionOf } from './support';

test.each([
	[{ input_tokens: -1 }, 'input_tokens is "-1", which is negative'],
	[{ input_tokens: 1.5 }, 'is not a whole number'],
	[{ output_tokens: 'many' }, 'output_tokens is "many", which is not a number'],
	[{ output_tokens: 'a\0b' }, 'is not a number'],
	[{ output_tokens: true }, 'is not a number'],
	[{ cache_tokens: [1] }, 'is not a number'],
	[{ input_tokens: '1,5' }, 'is not a whole number'],
	[{ input_tokens: '12.000' }, 'is ambiguous'],
	[{ input_tokens: 1e16 }, 'is too large'],
	[{ timestamp: '03/04/2026' }, 'is ambiguous'],
	[{ timestamp: {} }, 'is not a date and time'],
	[{ model: 'a\0b' }, 'control character'],
	[{ model: 'm'.repeat(256) }, 'model has over 255 characters'],
	[{ stripe_customer_id: 'rk_test_abc123' }, '"[key]"'],
	[{ stripe_customer_id: '' }, 'stripe_customer_id is missing'],
	[{ model: null }, 'model is missing'],
])('a record with %j is rejected, and still is when read again', async (fields, reason) => {
	const { usage, rejected } = await readBare([record(), record(fields), record()]);
	expect(usage).toHaveLength(2);
	expect(rejected).toEqual([
		{ status: 'rejected', reason: expect.stringContaining(reason), data: expect.anything() },
	]);
	expect(rejected[0].reason).toMatch(/^Record 2: /);
	expect(JSON.stringify(rejected)).not.toMatch(/abc123|\\u0000/);
	expect((await readBare(JSON.parse(JSON.stringify(rejected[0].data)))).usage).toEqual([]);
});

test('an id too large for JSON to keep exact is rejected', async () => {
	expect((await rejectionOf(record({ id: 2 ** 60 }))).reason).toContain('Send it as text');
});

test('what lacked only a model or customer is mended by defaults, at its first time', async () => {
	const body = {
		id: 'b',
		timestamp: '2026-12-01 10:00',
		output: { message: 'hunter2' },
		usage: { inputTokens: 3, outputTokens: 9, cacheReadInputTokens: 70 },
	};
	const { rejected } = await readBare(body, { zone: 'Europe/Berlin' });
	const expected = record({
		id: 'b',
		timestamp: '2026-12-01T09:00:00.000Z',
		input_tokens: 3,
		output_tokens: 9,
		cache_tokens: 70,
	});
	expect(await readOne(rejected[0].data)).toEqual(expected);
	expect(
		await readOne({ ...rejected[0], stripe_customer_id: 'cus_A', model: 'demo' }, { defaults: {} }),
	).toEqual(expected);
});

describe('no rejection holds a prompt, an answer or a header', () => {
	const text = 'my secret is hunter2';
	const content = {
		messages: [{ role: 'user', content: text, id: 'hunter2' }],
		choices: [{ message: { content: text } }],
		user: text,
		subject: text,
		answer: 'hunter2',
		context: [4242],
		generated: [{ token: '4242' }],
		request: { headers: { 'x-id': 'hunter2' }, body: text },
		[text]: 1,
		rk_live_hunter2: true,
	};
	test.each([
		['an unknown shape', content],
		['a bad count', { ...content, user: undefined, usage: { prompt_tokens: -1 } }],
		['broken JSON', JSON.stringify({ ...content, model: 'm' }).slice(0, -1)],
		['a broken line', `{"input_tokens":1}\n{"prompt":"${text}`],
		['prose', `${text}\nand hunter2, again`],
		['a prompt with a comma in a CSV row', `model,input_tokens,prompt\nm,1,well, ${text}`],
		[
			'a prompt that pushes a word into the model column',
			'prompt,model,input_tokens\nwell,hunter2,m,1',
		],
		['a form', { [text]: '' }],
		['a list of texts', [text]],
	])('%s', async (_name, body) => {
		const { rejected } = await read({
			headers: { authorization: 'hunter2' },
			query: { token: 'hunter2' },
			body,
		});
		expect(rejected).toHaveLength(1);
		expect(JSON.stringify(rejected)).not.toMatch(/hunter2|4242/);
	});
});

describe('files', () => {
	test('a CSV as a spreadsheet saves it gives the clean result', async () => {
		const csv =
			'Usage December;;;;\r\n\r\nStripe Customer ID;Model;Timestamp;Input Tokens;Output Tokens\r\ncus_A;demo;01.12.2026 10:15;100;20\r\n;;;;\r\n';
		expect(
			await readAll(Buffer.from(`\ufeff${csv}`, 'utf16le'), { zone: 'Europe/Berlin' }),
		).toEqual([record()]);
	});

	test('quantities follow the decimal mark of their table', async () => {
		const usage = await readAll('token_type;value\nunit;0,5\nunit;1,250');
		expect(usage.map(({ value }) => value)).toEqual(['0.5', '1.25']);
	});

	test('a code page is warned of where it decides a name, and only there', async () => {
		const file = Buffer.from(
			'Übersicht\ncustomer_ref,model,input_tokens\nMüller,m,1\nacme,m,1',
			'latin1',
		);
		const { usage } = await readBare(file);
		expect(usage.map(({ customer_ref, warnings }) => [customer_ref, warnings])).toEqual([
			['Müller', [expect.stringContaining('Windows-1252')]],
			['acme', undefined],
		]);
	});

	test('a row with extra cells is rejected with its data, which is never billed as it stands', async () => {
		const { reason, data } = await rejectionOf('id,model,input_tokens,output_tokens\nr,m,1,200,30');
		expect(reason).toMatch(/^Row 2: The row has more cells/);
		expect(data.fragments).toEqual({
			id: 'r',
			model: 'm',
			input_tokens: '1',
			output_tokens: '200',
			extra_cell_5: '30',
		});
		await rejectionOf(data);
	});

	test.each(['timestamp', 'date'])(
		'the sum under a table with a %s is not billed again',
		async (time) => {
			const csv = `id,${time},input_tokens\na,2026-12-01,1\nb,2026-12-01,2\nTotal,,3`;
			const { usage, rejected } = await read(csv);
			expect(usage.map(({ id }) => id)).toEqual(['a', 'b']);
			expect(rejected[0].reason).toMatch(/^Row 4: timestamp is empty/);
		},
	);

	test('a bad row or line is named, and the others are read', async () => {
		const csv = await read('model,prompt_tokens,cached_tokens\na,10,4\nb,x,0\n');
		expect([csv.usage.map(countsOf), csv.rejected[0].reason]).toEqual([
			[[6, 4, 0, 0]],
			expect.stringMatching(/^Row 3: prompt_tokens is "x"/),
		]);
		const lines = await read('{"input_tokens":1}\n{"id":"b","input_tokens":2,\n{"input_tokens":3}');
		expect(lines.usage).toHaveLength(2);
		expect(lines.rejected).toMatchObject([
			{
				reason: expect.stringMatching(/^Line 2: /),
				data: { fragments: { id: 'b', input_tokens: 2 } },
			},
		]);
	});
});

test('deep nesting and huge input are refused', async () => {
	expect((await rejectionOf(`${'['.repeat(50_000)}${']'.repeat(50_000)}`)).reason).toContain(
		'nested over 16',
	);
	expect((await rejectionOf(new Uint8Array(51 * 1024 * 1024))).reason).toContain(
		'larger than 50 MB',
	);
	expect((await rejectionOf(new Array(1_000_001))).reason).toContain('over 1000000 members');
});

describe('for any JSON value', () => {
	const words = [
		...keysOf(
			SHAPES.map(({ roots, counts, id, model, timestamp, customer }) => [
				roots,
				counts,
				id,
				model,
				timestamp,
				customer,
			]),
		),
		...[
			'events',
			'records',
			'headers',
			'body',
			'query',
			'specversion',
			'tokens',
			'type',
			'token_type',
			'dimensions',
			'iterations',
		],
		...[
			'choices',
			'delta',
			'candidates',
			'results',
			'steps',
			'resourceSpans',
			'runData',
			'warnings',
			'__proto__',
			'toString',
			'constructor',
		],
	];
	const common = [
		'usage',
		'input_tokens',
		'output_tokens',
		'prompt_tokens',
		'cached_tokens',
		'id',
		'model',
		'data',
		'toString',
	];
	const key = fc.oneof(fc.constantFrom(...words), fc.constantFrom(...common));
	const leaf = fc.oneof(
		{ weight: 4, arbitrary: fc.nat(2000) },
		fc.jsonValue({ maxDepth: 0 }),
		fc.constantFrom(
			'input',
			'unit',
			'message_start',
			'message_delta',
			'response.completed',
			'{"input_tokens":1}',
			'data: {}',
			'1e99',
		),
	);
	const { value } = fc.letrec((tie) => ({
		value: fc.oneof(
			{ maxDepth: 4 },
			leaf,
			fc.array(tie('value'), { maxLength: 3 }),
			tie('object'),
			tie('object'),
		),
		object: fc.array(fc.tuple(key, tie('value')), { maxLength: 6 }).map(Object.fromEntries),
	}));

	test('the reader answers, gives no negative count, and reads its own output unchanged', async () => {
		await fc.assert(
			fc.asyncProperty(
				fc.oneof(value, value, value, fc.jsonValue(), fc.string()),
				async (input) => {
					const { usage, rejected, skipped } = await read(input);
					expect(usage.length + rejected.length + skipped).toBeGreaterThan(0);
					for (const one of usage) {
						const amounts = 'value' in one ? [Number(one.value)] : countsOf(one);
						expect(
							amounts.every(
								(amount) => amount >= 0 && ('value' in one || Number.isSafeInteger(amount)),
							),
						).toBe(true);
						expect(await readBare(JSON.parse(JSON.stringify(one)))).toEqual({
							usage: [one],
							rejected: [],
							skipped: 0,
							links: [],
						});
					}
				},
			),
			{ numRuns: Number(process.env.RUNS ?? 1000) },
		);
	});

	test('the short cut for plain records agrees with the full reader', async () => {
		const time = fc.constantFrom(
			'2026-12-01T09:00:00Z',
			'2026-12-01T24:00:00.000Z',
			'2026-02-30T09:00:00.000Z',
			'2026-12-01 09:00',
			1796115600,
		);
		const own = fc.constantFrom(
			...Object.keys(record({ id: 1 })),
			'provider',
			'user',
			'created_at',
			'createdAt',
			'row_number',
		);
		let taken = 0;
		await fc.assert(
			fc.asyncProperty(time, fc.oneof(own, own, key), leaf, async (timestamp, name, changed) => {
				const json = record({ timestamp, [name]: changed });
				const plain = readPlainRecord(json, 'Asia/Tokyo');
				if (!plain) return;
				taken += 1;
				// The short cut takes no record that has this field.
				expect(await readOne({ ...json, billable: true }, { zone: 'Asia/Tokyo' })).toEqual(plain);
			}),
			{ numRuns: 500 },
		);
		expect(taken).toBeGreaterThan(100);
	});
});
