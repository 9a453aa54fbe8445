import { readPriceBook } from '../../../lib/pricing/price-book';
import { priceRow } from './support';

const tiersOf = (rows) =>
	readPriceBook(rows).prices[0].tiers.map((tier) => [tier.upToTokens, tier.pricePer1k.toFixed()]);
const tier = (price, tier_start_1k, tier_end_1k, more = {}) =>
	priceRow('input', price, { tier_start_1k, tier_end_1k, ...more });

test('model, token type and price are enough, with nulls for the rest', () => {
	const book = readPriceBook([
		priceRow('input', 0.32, {
			currency: null,
			aliases: null,
			tier_end_1k: null,
			cost_per_1k: null,
		}),
	]);
	expect(book).toMatchObject({ currency: 'USD', isEmpty: false });
	expect(JSON.parse(JSON.stringify(book.prices))).toEqual([
		{
			provider: '',
			model: 'm',
			tokenType: 'input',
			costPer1k: '0',
			overheadPer1k: '0',
			type: 'flat',
			tiers: [{ upToTokens: null, pricePer1k: '0.32' }],
		},
	]);
});

test('the empty item of an empty table is an empty book', () => {
	expect(readPriceBook([{}]).isEmpty).toBe(true);
});

test('only the latest save counts, even if it was written twice', () => {
	const latest = priceRow('input', '2', { saved_at: '2026-12-02T00:00:00.000Z' });
	const old = priceRow('output', '1', { saved_at: '2026-12-01T00:00:00.000Z' });
	const { prices } = readPriceBook([latest, old, latest]);
	expect(prices.map(({ tokenType, tiers }) => [tokenType, tiers.length])).toEqual([['input', 1]]);
});

test.each([1000, 1001, 1000.001, null])('a second tier may start at %s, in any order', (start) => {
	expect(tiersOf([tier('1', start, null), tier('2', 0, 1000)])).toEqual([
		[1_000_000, '2'],
		[null, '1'],
	]);
});

test.each([
	[[priceRow('input', '1'), priceRow('input', '2')], 'client_price_per_1k is both "1" and "2"'],
	[
		[priceRow('input', '1', { currency: 'usd' }), priceRow('output', '1', { currency: 'EUR' })],
		'currency is both',
	],
	[[priceRow('input', '1', { currency: 'DOLLAR' })], 'ISO 4217'],
	[[priceRow('input', '')], 'Price row 1: client_price_per_1k is empty'],
	[[{ model_id: 'm', input_cost_per_1k: 1 }], 'it is not a price'],
	[[priceRow('input', '-1')], 'out of range'],
	[[priceRow('inptu', '1')], 'not a token type'],
	[[tier('2', 0, 1000), tier('1', 1002, null)], 'leaves a gap'],
	[[tier('2', 0, 1000), tier('1', 999, null)], 'overlaps'],
	[[tier('2', 0, 1000), tier('2', 500, 1000), tier('1', 1000, null)], 'overlaps'],
	[[tier('2', 5, null)], 'leaves a gap'],
	[[tier('2', 0, 1000)], 'bounds the last tier'],
	[[tier('2', 0, 0.0005), tier('1', null, null)], 'whole number of tokens'],
	[[tier('2', 0, 1, { price_type: 'flat' }), tier('1', 1, null)], 'flat price has several tiers'],
	[
		[tier('2', 0, 1, { price_type: 'volume' }), tier('1', 1, null, { price_type: 'graduated' })],
		'price_type is both',
	],
	[
		[tier('2', 0, 1, { cost_per_1k: 1 }), tier('1', 1, null, { cost_per_1k: 2 })],
		'cost_per_1k is both',
	],
])('contradiction %# is refused', (rows, message) => {
	expect(() => readPriceBook(rows)).toThrow(message);
});

describe('matching a model', () => {
	const book = readPriceBook(
		Object.entries({
			'gpt-4o': 'default, shared',
			'gpt-4o-mini': 'gpt-4o, shared',
			'gpt-4o-2024-05-13': '',
			'gpt-4.1': '',
			'claude-sonnet-4-5': 'claude-sonnet-4.5',
			'groq/llama-3': '',
			'groq/qwen': '',
			'together/qwen': '',
			'snapshot-20260101': '',
		}).map(([model_id, aliases]) => priceRow('input', 1, { model_id, aliases })),
	);

	test.each([
		['gpt-4o', 'gpt-4o'],
		['GPT-4o', 'gpt-4o'],
		['default', 'gpt-4o'],
		['gpt-4o-2024-08-06', 'gpt-4o'],
		['gpt-4o-0613', 'gpt-4o'],
		['openai/gpt-4o-2024-05-13', 'gpt-4o-2024-05-13'],
		['openrouter/openai/gpt-4o-mini-2024-07-18', 'gpt-4o-mini'],
		['models/gpt-4.1', 'gpt-4.1'],
		['anthropic/claude-sonnet-4.5', 'claude-sonnet-4-5'],
		['us.anthropic.claude-sonnet-4-5-20250929-v1:0', 'claude-sonnet-4-5'],
		['claude-sonnet-4-5@20250929', 'claude-sonnet-4-5'],
		['llama-3', 'groq/llama-3'],
		['together/llama-3', undefined],
		['qwen', undefined],
		['shared', undefined],
		['gpt-4', undefined],
		['gpt-4o-audio', undefined],
		['gpt-4o-8192', undefined],
		['my-gpt-4o', undefined],
		['ft:gpt-4o:acme::1', undefined],
		['snapshot-20260202', undefined],
		['__proto__', undefined],
		['', undefined],
	])('%j is %s', (name, id) => {
		expect(book.match(name)?.id).toBe(id);
	});
});
