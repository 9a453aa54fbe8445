import { NodeHelpers } from 'n8n-workflow';
import { toStoredPrices } from '../../../lib/billing/rate-card/stored';
import { PRICES } from '../../../lib/ledger/format-1/tables';
import { DEFAULT_METER } from '../../../lib/pricing/layout';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { column, COST, list, node, run } from './support';

const picking = (...catalogueModels) => ({ source: 'catalogue', catalogueModels });
const IN_EUR = { currency: 'EUR', options: { exchangeRate: '0.9' } };
const CALL = { model: 'm', input_tokens: 1000, output_tokens: 1000 };

test('version 1 takes no more rates from the catalogue than release 0.1 did', async () => {
	const models = picking('anthropic/claude-opus-5', 'openai/gpt-4o', 'perplexity/sonar');
	const { output } = await run(models, [{}], { version: 1 });
	expect(column(output, 'token_type').join(' ')).toBe(
		'input input_batch output output_batch cache cache_batch cache_write cache_write_batch cache_write_1h cache_write_1h_batch ' +
			'input input_batch output output_batch cache input output',
	);
});

test("the exchange rate is a column of version 2, and never of release 0.1's table", async () => {
	expect((await run(IN_EUR, [COST], { version: 1 })).output[0]).not.toHaveProperty(
		'usd_exchange_rate',
	);
	const { output } = await run(IN_EUR);
	expect(output[0].usd_exchange_rate).toBe('0.9');
	const [stored] = toStoredPrices(readPriceBook(output), DEFAULT_METER, 0);
	expect(Object.keys(stored).sort()).toEqual(Object.keys(PRICES.columns).sort());
});

test.each([
	[{}, ['model_id', 'token_type', 'client_price_per_1k'], 'provider'],
	[
		{
			operation: 'priceUsage',
			source: 'text',
			costText: 'model,input_per_1k,output_per_1k\nm,1,2',
		},
		['price', 'cost', 'margin'],
		'model',
	],
	[
		{ operation: 'forecast', source: 'input', forecastUsage: list({ client: 'a', input_1k: 1 }) },
		['client', 'invoice', 'estimated_margin'],
		'client',
	],
])('in version 2, the output of %j starts with %j', async (parameters, first, released) => {
	const items = [parameters.operation === 'priceUsage' ? CALL : COST];
	const keys = async (version) =>
		Object.keys((await run(parameters, items, { version })).output[0]);
	expect((await keys(2)).slice(0, 3)).toEqual(first);
	expect((await keys(1))[0]).toBe(released);
});

test.each([
	[{ options: { roundingGuard: 'stop', averageTokensPerRequest: 500 } }, {}],
	[{ roundingIncrement: '0.01', options: { roundingGuard: 'stop' } }, { roundingGuard: 'stop' }],
	[
		{ options: { gatewayCostPerRequest: '0.1', averageTokensPerRequest: 500 } },
		{ gatewayCostPerRequest: '0.1', averageTokensPerRequest: 500 },
	],
])('version 2 shows only the options that are in force: %j', (parameters, shown) => {
	const { description } = node;
	const visible = NodeHelpers.getNodeParameters(
		description.properties,
		parameters,
		true,
		false,
		{ typeVersion: 2 },
		description,
	);
	expect(visible.options).toEqual(shown);
});

test('fees take no tiers and no overhead', async () => {
	const { output } = await run(
		{
			tiers: list({ tier_end_1k: '1000', discount_pct: 100 }, {}),
			options: { overheadPer1k: '1' },
		},
		[{ ...COST, 'Web Searches per 1K': 10 }],
	);
	expect(output.filter((row) => row.token_type === 'web_search')).toMatchObject([
		{ client_price_per_1k: '20', price_type: 'flat', warnings: [] },
	]);
});

test("two hosts' rows for one ID are both kept, and the maker's keeps the ID", async () => {
	const { output } = await run(
		picking('quicksilverpro/claude-sonnet-4-6', 'anthropic/claude-sonnet-4-6'),
	);
	expect([...new Set(column(output, 'model_id'))]).toEqual([
		'quicksilverpro/claude-sonnet-4-6',
		'claude-sonnet-4-6',
	]);
});

test('Model Aliases gives a catalogue model more names, and refuses an unknown model', async () => {
	const aliased = (model_id) => ({
		...picking('openai/gpt-4o'),
		options: { modelAliases: list({ names: 'bot, helper', model_id }) },
	});
	const { output } = await run(aliased('openai/gpt-4o'));
	expect(readPriceBook(output).match('helper').id).toBe('gpt-4o');
	expect((await run(aliased('gpt-4'))).error.message).toMatch('is not in the price table');
});

test("Price Usage takes the catalogue as it stood at each record's time", async () => {
	const items = ['2026-11-30T12:00:00Z', '2026-12-01T12:00:00Z'].map((timestamp) => ({
		...CALL,
		model: 'gemini-4-argon',
		timestamp,
	}));
	const { output } = await run(
		{ ...picking('google/gemini-4-argon'), operation: 'priceUsage' },
		items,
	);
	expect(output).toMatchObject([
		{ cost: '0.012', price: '0.024', warnings: [] },
		{ cost: '0.024', price: '0.048', warnings: [] },
	]);
});
