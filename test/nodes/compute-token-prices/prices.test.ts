import { column, COST, list, run as runLatest } from './support';

// These figures are rounded to version 1's default of 0.01.
const run = (parameters, items, more = {}) => runLatest(parameters, items, { version: 1, ...more });

test('with no parameter set, cost rows become price rows', async () => {
	const { output, hints, items } = await run({}, [{}, COST]);
	expect(output[0]).toEqual({
		provider: 'acme',
		model_id: 'm',
		token_type: 'input',
		client_price_per_1k: '0.32',
		currency: 'USD',
		cost_per_1k: '0.16',
		overhead_per_1k: '0',
		markup: '2',
		gross_margin_per_1k: '0.16',
		gross_margin_pct: '50',
		price_type: 'volume',
		tier_start_1k: 0,
		tier_end_1k: null,
		discount_pct: '0',
		aliases: '',
		long_context_threshold: null,
		warnings: [],
	});
	expect(column(output)).toEqual(['0.32', '0.48']);
	expect(items[1].pairedItem).toEqual({ item: 1 });
	expect(hints).toEqual([]);
});

test.each([
	[{ globalMarkup: 1.3 }, ['0.21', '0.31']],
	[{ globalMarkup: 1.3, roundingIncrement: 'none' }, ['0.208', '0.312']],
	[{ roundingIncrement: '0.10' }, ['0.3', '0.5']],
	[{ options: { overheadPer1k: '0.02' } }, ['0.34', '0.5']],
	[{ options: { gatewayCostPerRequest: '0.06', averageTokensPerRequest: 2000 } }, ['0.35', '0.51']],
	[{ currency: 'jpy', options: { exchangeRate: '150' } }, ['48', '72']],
	[{ options: { costCurrency: 'EUR', exchangeRate: '1,25' } }, ['0.4', '0.6']],
	[{ currency: 'EUR' }, ['0.32', '0.48']],
	[{ markupOverrides: list({ model_id: 'm', token_type: 'output', markup: 3 }) }, ['0.32', '0.72']],
	[
		{
			markupOverrides: list(
				{ model_id: 'm', markup: 10 },
				{ model_id: 'm', token_type: 'input', markup: 0 },
			),
		},
		['0', '2.4'],
	],
])('%j gives %j', async (parameters, prices) => {
	expect(column((await run(parameters)).output)).toEqual(prices);
});

test('each cost row can map its own markup, and one without it is rejected', async () => {
	const items = [1.5, undefined, 3].map((markup, index) => ({
		...COST,
		model_id: `m${index}`,
		markup,
	}));
	const { output, secondOutput } = await run({ globalMarkup: '={{ $json.markup }}' }, items, {
		onError: 'continueErrorOutput',
	});
	expect(column(output)).toEqual(['0.24', '0.36', '0.48', '0.72']);
	expect(secondOutput).toMatchObject([
		{ error: expect.stringContaining('Global Markup is empty') },
	]);
});

test("one item's markup is never taken for another's", async () => {
	const parameters = {
		source: 'catalogue',
		catalogueModels: ['openai/gpt-4o'],
		globalMarkup: '={{ $json.markup }}',
	};
	expect((await run(parameters, [{ markup: 2 }, { markup: 3 }])).error.message).toMatch(
		'item 1 differ',
	);
	expect((await run(parameters, [{ markup: 3 }, { markup: 3 }])).output[0].markup).toBe('3');
});

test('an override for input covers its long-context rate', async () => {
	const cost = { ...COST, input_long_cost_per_1k: 0.3, long_context_threshold: '200,000' };
	const { output } = await run(
		{ markupOverrides: list({ model_id: 'm', token_type: 'input', markup: 3 }) },
		[cost],
	);
	expect(output.at(-1)).toMatchObject({
		token_type: 'input_long',
		client_price_per_1k: '0.9',
		long_context_threshold: 200_000,
	});
});

test.each(['1000', '1001', ''])(
	'a discount comes off price and overhead, from a tier starting at "%s"',
	async (start) => {
		const tiers = list(
			{ tier_start_1k: '0', tier_end_1k: '1000' },
			{ tier_start_1k: start, discount_pct: 25 },
		);
		const { output } = await run({
			tiers,
			tiering: 'graduated',
			options: { overheadPer1k: '0.08' },
		});
		expect(output.slice(0, 2)).toMatchObject([
			{ client_price_per_1k: '0.4', gross_margin_pct: '40', tier_start_1k: 0, tier_end_1k: 1000 },
			{
				client_price_per_1k: '0.3',
				gross_margin_per_1k: '0.06',
				tier_start_1k: 1000,
				tier_end_1k: null,
				price_type: 'graduated',
			},
		]);
	},
);

test('a flat price has no tier, and a price of zero no margin percentage', async () => {
	const { output } = await run({ tiering: 'flat', globalMarkup: 0 });
	expect(output[0]).toMatchObject({
		tier_start_1k: null,
		tier_end_1k: null,
		gross_margin_pct: null,
		gross_margin_per_1k: '-0.16',
	});
});

test('only the classes that have a cost get a row', async () => {
	const { output, hints } = await run({ options: { overheadPer1k: '0.01' } }, [
		{ ...COST, cache_cost_per_1k: 0, cache_write_cost_per_1k: '' },
		{ model_id: 'text-embedding', input_cost_per_1m: 100 },
		{ model_id: 'cpu_core_minutes', unit_cost_per_1k: 25 },
	]);
	expect(column(output, 'token_type')).toEqual(['input', 'output', 'input', 'unit']);
	expect(column(output).slice(2)).toEqual(['0.21', '50']);
	expect(hints).toEqual([]);
});

test('a tiny cost is neither given away nor written with an exponent', async () => {
	const { output } = await run({}, [
		{ ...COST, input_cost_per_1k: 0.00015, output_cost_per_1k: 1e-8 },
	]);
	expect(column(output)).toEqual(['0.0003', '0.00000002']);
});

test.each([
	[{}, { input_cost_per_1k: 0.00015 }, 'the finer 0.0003'],
	[{}, { input_cost_per_1k: 0.0025 }, 'over 10%'],
	[{ globalMarkup: 0.5 }, {}, 'margin is negative'],
	[{}, { input_cost_per_1k: 2.5 }, 'per-1M figure'],
	[{}, { input_cost_per_1k: 0 }, 'this usage is free'],
	[{}, { output_cost_per_1k: '' }, 'no output cost'],
	[{}, { cahce_cost_per_1k: 1 }, 'is not read'],
	[{}, { input_cost_per_1k: '0.16 €' }, 'marked €, but are read as USD'],
	[{}, { input_long_cost_per_1k: 0.3 }, 'no long_context_threshold'],
])('%j with %j warns that %s', async (parameters, cost, warning) => {
	const { output, hints } = await run(parameters, [{ ...COST, ...cost }]);
	expect(output[0].warnings.join()).toMatch(warning);
	expect(hints.join()).toMatch(warning);
});

test('an override that matches nothing is pointed out', async () => {
	const { hints } = await run({ markupOverrides: list({ model_id: 'n', markup: 3 }) });
	expect(hints).toEqual([expect.stringContaining('matches no cost')]);
});

test.each([
	[{ globalMarkup: 11 }, 'Global Markup is "11", which is out of range'],
	[{ globalMarkup: '={{ $json.missing }}' }, 'Global Markup is empty'],
	[{ currency: 'XYZ' }, 'ISO 4217'],
	[{ currency: 'EUR', catalogueModels: ['openai/gpt-4o'] }, 'no exchange rate'],
	[{ options: { exchangeRate: '0.9' } }, 'nothing to convert'],
	[{ options: { overheadPer1k: '11' } }, 'out of range'],
	[{ options: { overheadPer1k: '1', gatewayCostPerRequest: '1' } }, 'both'],
	[{ options: { gatewayCostPerRequest: '1' } }, 'Average Tokens per Request is empty'],
	[{ options: { gatewayCostPerRequest: '1', averageTokensPerRequest: 49 } }, 'out of range'],
	[{ tiers: list({ tier_end_1k: '1000' }) }, 'bounds the last tier'],
	[{ tiers: list({}, {}) }, 'overlap'],
	[{ tiers: list({ discount_pct: 101 }) }, 'Tier 1: discount_pct'],
	[{ tiers: list({ tier_end_1k: '1,000' }, {}) }, 'ambiguous'],
	[{ markupOverrides: list({ model_id: 'm' }, { model_id: 'M' }) }, 'already has one'],
	[{ globalMarkup: 0.01, options: { roundingGuard: 'stop' } }, 'which is free'],
])('%j is refused', async (parameters, message) => {
	expect((await run(parameters)).error.message).toMatch(message);
});

test.each([
	[{ input_cost_per_1k: 'free' }, 'input_cost_per_1k is "free", which is not a number'],
	[{ input_cost_per_1k: '1,000' }, 'ambiguous'],
	[{ input_cost_per_1k: -1 }, 'out of range'],
	[{ output_cost_per_1k: 101 }, 'name the column output_cost_per_1m'],
	[{ input_cost_per_1k: null }, 'without a cost'],
	[{ input_cost_per_1k: null, input_cost: 1 }, 'how many tokens'],
	[{ input_cost_per_1m: 5 }, 'is both'],
	[{ model_id: ' ' }, 'model_id is empty'],
	[{ currency: 'EUR' }, 'no exchange rate'],
	[{ input_cost_per_1k: 'EUR 0.16' }, 'no exchange rate'],
])('a row with %j is rejected, and the others go on', async (fault, message) => {
	const items = [COST, { ...COST, model_id: 'bad', ...fault }];
	const { error } = await run({}, items);
	expect(error.message).toMatch('1 of 2 cost rows could not be priced. Item 1:');
	const { output, secondOutput } = await run({}, items, { onError: 'continueErrorOutput' });
	expect(column(output)).toEqual(['0.32', '0.48']);
	expect(secondOutput).toMatchObject([
		{
			error: expect.stringContaining(message),
			details: { status: 'rejected', data: { provider: 'acme' } },
		},
	]);
});

test('a repeated row counts once, and two different rows for a model are both refused', async () => {
	expect((await run({}, [COST, COST])).output).toHaveLength(2);
	expect((await run({}, [COST, { ...COST, input_cost_per_1k: 0.1 }])).error.message).toMatch(
		/2 of 2.*more than once/,
	);
});

test('bad settings never let cost rows through as if they were prices', async () => {
	const { output, secondOutput } = await run({ globalMarkup: 11 }, [COST], {
		onError: 'continueErrorOutput',
	});
	expect(output).toEqual([]);
	expect(secondOutput).toMatchObject([{ error: expect.stringContaining('Global Markup') }]);
});
