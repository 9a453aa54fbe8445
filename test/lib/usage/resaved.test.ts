import { formerIds } from '../../../lib/usage/bucket';
import { countsOf, readBare, readOne, rejectionOf } from './support';

const asFile = (...rows) =>
	[Object.keys(rows[0]), ...rows.map(Object.values)]
		.map((cells) => cells.map((cell) => `"${cell}"`).join(';'))
		.join('\n');

const BERLIN = { zone: 'Europe/Berlin' };

describe("a row of OpenAI's export", () => {
	const downloaded = {
		start_time: '1796083200',
		end_time: '1796169600',
		start_time_iso: '2026-12-01T00:00:00+00:00',
		project_id: 'proj_1',
		num_model_requests: '2.0',
		user_id: '',
		api_key_id: 'key_1',
		model: 'm',
		batch: 'False',
		service_tier: 'default',
		input_tokens: '50000.0',
		output_tokens: '5.0',
	};
	// As release 0.1 gave it.
	const id = 'openai-usage||proj_1||key_1|False|default||2026-12-01T00:00:00.000Z|m|cus_A';

	test.each([
		[{}],
		[{ batch: 'FALSE', input_tokens: '50000' }],
		[{ batch: 'FALSCH', input_tokens: '50.000,00' }],
		[{ batch: 'ЛОЖЬ', input_tokens: '50 000' }],
		[{ batch: false, start_time: 1796083200, input_tokens: 50_000 }],
		[{ batch: 0, user_id: 'None' }],
		[{ start_time: '1.8E+09' }],
		[{ start_time: 1.8e9 }],
		[{ num_model_requests: '' }],
		[{ start_time: '1,796,083,200', start_time_iso: '12/1/26 1:00' }],
		[{ start_time: '1796083200,00', start_time_iso: '01.12.2026 01:00' }],
		[{ start_time: '2026-12-01 00:00', start_time_iso: 46357 }],
	])('keeps its id and counts when it is saved with %j', async (cells) => {
		const row = { ...downloaded, ...cells };
		for (const input of [row, asFile(row)]) {
			const usage = await readOne(input, BERLIN);
			expect(usage.long_context).toBe(false);
			expect([usage.id, usage.batch, ...countsOf(usage)]).toEqual([id, undefined, 50_000, 0, 0, 5]);
		}
	});

	test('keeps its batch price in any language, and in a batch of the user', async () => {
		const usage = await readOne({ ...downloaded, batch: 'VRAI' }, { fields: { batch: 'poll' } });
		expect(usage).toMatchObject({
			id: id.replace('False', 'True'),
			batch_api: true,
			batch: 'poll',
		});
	});

	test('is rejected where its flag cannot be read', async () => {
		expect((await rejectionOf({ ...downloaded, batch: '????' })).reason).toContain('downloaded');
	});

	test('is added to a twin that is spelt otherwise', async () => {
		const twin = { ...downloaded, batch: 'FALSE', start_time: '1.8E+09', input_tokens: 1 };
		expect((await readOne(asFile(downloaded, twin))).input_tokens).toBe(50_001);
	});

	test('is looked up in every spelling that release 0.1 may have billed', () => {
		expect(formerIds(id)).toEqual(['false', 'False', 'FALSE'].map((as) => id.replace('False', as)));
		expect(formerIds('req|False|1')).toEqual(['req|False|1']);
	});
});

test("a result of OpenAI's API keeps its id when it is saved as a table", async () => {
	const result = {
		object: 'organization.usage.completions.result',
		num_model_requests: 1,
		input_tokens: 5,
		batch: false,
	};
	const id = `openai-usage|${result.object}||||false|||2026-12-01T00:00:00.000Z|demo|cus_A`;
	expect((await readOne({ start_time: 1796083200, results: [result] })).id).toBe(id);
	expect((await readOne(asFile({ start_time: 1796083200, ...result, batch: 'FALSE' }))).id).toBe(
		id,
	);
});

test.each([
	['usage_date_utc', '2026-12-15', ['12/15/2026', '15.12.2026', 46371], '2026-12-16'],
	['api_key', '007', [7, '7,00'], '70'],
	['api_key', 'true', ['TRUE', 'True'], 'false'],
	['workspace', 'Büro', ['BÃ¼ro', 'Bu\u0308ro'], 'Buro'],
	['context_window', '≤ 200k', ['= 200k', 'â‰¤ 200k', '200k'], '200k - 1M'],
])("Anthropic's export keeps its ids when %s %j becomes %j", async (column, own, saved, other) => {
	const row = { usage_date_utc: '2026-12-15', api_key: 'k', model: 'm', usage_output_tokens: 5 };
	const idOf = async (cell) => (await readBare({ ...row, [column]: cell }, BERLIN)).usage[0].id;
	for (const cell of saved) expect(await idOf(cell)).toBe(await idOf(own));
	expect(await idOf(other)).not.toBe(await idOf(own));
});

test('an id that a spreadsheet has rounded is rejected, since many ids became it', async () => {
	const { reason } = await rejectionOf(asFile({ id: '1.23457E+17', input_tokens: 5 }));
	expect(reason).toContain('import that column as text');
});
