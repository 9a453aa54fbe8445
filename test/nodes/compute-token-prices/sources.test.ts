import { column, COST, list, node, run } from './support';

const file = (bytes) => ({
	json: {},
	binary: { data: { data: bytes.toString('base64'), mimeType: 'text/csv' } },
});
const CLEAN = 'provider,model_id,input_cost_per_1k,output_cost_per_1k\nacme,m,0.16,0.24\n';
const GERMAN =
	'Kosten, Stand Dezember;;;\r\n\r\nProvider; Model ID ;Input Cost per 1K;OUTPUT COST PER 1K\r\n;;;\r\nacme;m;0,16 $;0,24 $\r\n';

test.each([
	['a file', { source: 'file' }, [file(Buffer.from(CLEAN))]],
	['a German UTF-16 file', { source: 'file' }, [file(Buffer.from(`\ufeff${GERMAN}`, 'utf16le'))]],
	['pasted text', { source: 'text', costText: GERMAN }, [{}]],
	[
		'pasted cells',
		{
			source: 'text',
			costText:
				'Provider\tModel\tPrompt price per 1M tokens (USD)\tOutput cost / 1M\nacme\tm\t$160\t$240',
		},
		[{}, {}],
	],
	[
		'a sheet',
		{},
		[
			{
				row_number: 2,
				Provider: 'acme ',
				'Model ID': 'm',
				inputCostPer1k: '$0.16',
				'Output Cost per 1M': '240,0',
			},
		],
	],
	[
		'a sheet with a title',
		{},
		[
			{
				Costs: 'provider',
				col_2: 'model_id',
				col_3: 'input_cost_per_1k',
				col_4: 'output_cost_per_1k',
			},
			{ Costs: 'acme', col_2: 'm', col_3: 0.16, col_4: 0.24 },
		],
	],
	[
		'typed costs',
		{
			source: 'manual',
			costsPer: '1m',
			costs: list({ provider: 'acme', model_id: 'm', input: '160', output: '240' }),
		},
		[{}, {}],
	],
])('%s gives the same prices as a clean item', async (_, parameters, items) => {
	const { output, hints } = await run(parameters, items);
	expect(column(output)).toEqual(['0.32', '0.48']);
	expect(output).toEqual((await run()).output);
	expect(hints).toEqual([]);
});

test('typed fields can be mapped from each item', async () => {
	const costs = list({ model_id: '={{ $json.name }}', input: '={{ $json.cost }}' });
	const { output } = await run({ source: 'manual', costs }, [
		{ name: 'a', cost: 0.1 },
		{ name: 'b', cost: 0.2 },
	]);
	expect(output).toMatchObject([
		{ model_id: 'a', client_price_per_1k: '0.2' },
		{ model_id: 'b', client_price_per_1k: '0.4' },
	]);
});

test('other decimal commas settle what 1,250 means', async () => {
	const { output } = await run({
		source: 'text',
		roundingIncrement: 'none',
		costText: 'model;input_cost_per_1m;output_cost_per_1m\nm;1,250;2,5',
	});
	expect(column(output, 'cost_per_1k')).toEqual(['0.00125', '0.0025']);
});

test('a guessed code page is pointed out, and can be set', async () => {
	const items = [file(Buffer.from(CLEAN.replace(',m,', ',\xe8,'), 'latin1'))];
	const guessed = await run({ source: 'file' }, items);
	expect([guessed.output[0].model_id, guessed.hints]).toEqual([
		'è',
		[expect.stringContaining('windows-1252')],
	]);
	const set = await run({ source: 'file', options: { codePage: 'windows-1250' } }, items);
	expect([set.output[0].model_id, set.hints]).toEqual(['č', []]);
});

test.each([
	[
		{ source: 'text', costText: `${CLEAN}\nacme,n,0,16,0,24` },
		[{}],
		'Row 4: The row has more cells',
	],
	[{ source: 'text', costText: CLEAN.split('\n')[0] }, [{}], 'no costs to price'],
	[{}, [{}], 'no costs to price'],
	[{ source: 'file' }, [{}], 'binary file'],
	[{}, Array(10_001).fill(COST), 'the limit is 10000'],
])('unusable source %# names its cause', async (parameters, items, message) => {
	expect((await run(parameters, items)).error.message).toMatch(message);
});

describe('the catalogue', () => {
	const catalogueModels = ['openai/gpt-4o', 'anthropic/claude-sonnet-4-6'];
	const parameters = { catalogueModels, roundingIncrement: 'none', options: { rateClasses: [] } };

	test('lists each model once, with its costs', async () => {
		const options = await node.methods.loadOptions.getCatalogueModels();
		expect(new Set(column(options, 'value')).size).toBe(options.length);
		expect(options).toContainEqual({
			name: 'gpt 4o (openai/gpt-4o)',
			value: 'openai/gpt-4o',
			description: 'USD per 1M tokens: 2.5 input, 10 output',
		});
	});

	test.each([
		['claude sonnet', 'anthropic/claude-'],
		['claude sonnet 4.6', 'anthropic/claude-sonnet-4-6'],
		['claude-opus-5', 'anthropic/claude-opus-5'],
		['gpt 5.4', 'openai/gpt-5.4'],
		['gpt-4o', 'openai/'],
		['gemini 2.5 flash', 'google/gemini-2.5-flash'],
		['mistral large', 'mistral/mistral-large'],
		['deepseek v4', 'deepseek/'],
	])("a search for %j finds the maker's own row first", async (typed, key) => {
		const options = await node.methods.loadOptions.getCatalogueModels();
		// The editor keeps the labels that contain the typed text, in their order.
		const found = options.filter(({ name }) => name.toLowerCase().includes(typed));
		expect(found[0].value.slice(0, key.length)).toBe(key);
	});

	test('gives every rate of a model', async () => {
		const { output } = await run({
			source: 'catalogue',
			catalogueModels: '={{ "openai/gpt-4o" }}',
			roundingIncrement: 'none',
		});
		expect(
			Object.fromEntries(output.map((row) => [row.token_type, row.client_price_per_1k])),
		).toEqual({
			input: '0.005',
			input_batch: '0.0025',
			input_priority: '0.0085',
			output_priority: '0.034',
			cache_priority: '0.00425',
			web_search: '20',
			file_search: '5',
			output: '0.02',
			output_batch: '0.01',
			cache: '0.0025',
		});
	});

	test("yields to the user's own row, which takes over the model's names", async () => {
		const { output } = await run(parameters, [{ ...COST, model_id: 'claude-sonnet-4.6' }]);
		expect(output.filter((row) => row.model_id !== 'gpt-4o')).toMatchObject([
			{ model_id: 'claude-sonnet-4.6', cost_per_1k: '0.16', aliases: 'claude-sonnet-4-6' },
			{ cost_per_1k: '0.24' },
		]);
	});

	test('does not stand in for an own row that has a fault', async () => {
		const items = [{ model_id: 'gpt-4o', input_cost_per_1k: 'tbd' }];
		const { output } = await run(parameters, items, { onError: 'continueErrorOutput' });
		expect(new Set(column(output, 'model_id'))).toEqual(new Set(['claude-sonnet-4-6']));
	});
});

test.each([
	[{ source: 'text', costText: 'Model,Input ($/1M)\nm,much' }, {}],
	[{}, { Model: 'm', 'Input ($/1M)': 'much' }],
])("an error names the user's own column, with %j", async (parameters, item) => {
	expect((await run(parameters, [item])).error.message).toContain('Input ($/1M) is "much"');
});
