import fc from 'fast-check';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { countsTokens, RATE_CLASSES } from '../../../lib/usage/rate-class';
import { rateUsage } from '../../../lib/pricing/rate-usage';
import { bookOf, priceRow, record } from './support';

const TOKEN_CLASSES = RATE_CLASSES.filter(countsTokens);

const priced = (...classes) =>
	bookOf(Object.fromEntries(classes.map((name) => [name, 1])), { long_context_threshold: 1000 });
const rate = (usage, book) =>
	Object.fromEntries(
		rateUsage(usage, book).map((line) => [line.tokenType, line.quantity.toNumber()]),
	);
const quantity = (token_type, value) => ({ model: 'm', timestamp: '', token_type, value });

const MIXED = record({
	input_tokens: 100,
	input_audio_tokens: 10,
	output_tokens: 200,
	output_audio_tokens: 20,
	cache_tokens: 300,
	cache_audio_tokens: 30,
	cache_write_tokens: 400,
	cache_write_1h_tokens: 40,
});

test('audio and one-hour writes come out of the counts that hold them', () => {
	expect(rate(MIXED, priced(...TOKEN_CLASSES))).toEqual({
		input: 90,
		input_audio: 10,
		output: 180,
		output_audio: 20,
		cache: 270,
		cache_audio: 30,
		cache_write: 360,
		cache_write_1h: 40,
	});
});

test('a class without a price is billed as input, or as output if it is output', () => {
	expect(rate(MIXED, priced('input', 'output'))).toEqual({ input: 800, output: 200 });
	expect(rate(MIXED, priced('input', 'output', 'cache', 'cache_write'))).toEqual({
		input: 100,
		output: 200,
		cache: 300,
		cache_write: 400,
	});
});

test.each([
	[{ input_tokens: 1000 }, { input: 1000 }],
	[{ input_tokens: 1, cache_tokens: 500, cache_write_tokens: 500 }, { input_long: 1001 }],
	[{ input_tokens: 5000, cumulative: true }, { input: 5000 }],
	[{ input_tokens: 5000, summed: true }, { input: 5000 }],
	[{ input_tokens: 5000, cumulative: true, summed: false }, { input_long: 5000 }],
	[{ input_tokens: 5000, long_context: false }, { input: 5000 }],
	[{ input_tokens: 5, long_context: true, cumulative: true }, { input_long: 5 }],
	[
		{ input_tokens: 5, output_tokens: 5000, batch_api: true },
		{ input_batch: 5, output: 5000 },
	],
	[{ input_tokens: 5000, batch_api: true }, { input_long: 5000 }],
])('%j is rated as %j', (counts, lines) => {
	expect(rate(record(counts), priced('input', 'input_long', 'input_batch', 'output'))).toEqual(
		lines,
	);
});

test('a total is never long context, and falls back like a record', () => {
	const book = priced('input', 'input_long');
	expect(rate(quantity('input', '5000'), book)).toEqual({ input: 5000 });
	expect(rate(quantity('cache_long', '0.5'), book)).toEqual({ input_long: 0.5 });
	expect(rate(quantity('input', '0'), book)).toEqual({});
});

test.each([
	[record({ model: 'other', input_tokens: 1 }), 'model is "other", which has no price'],
	[record({ input_tokens: 1, output_tokens: 1 }), 'no price for output'],
	[record({ input_tokens: 1, input_audio_tokens: 2 }), 'cannot be billed'],
	[quantity('unit', '1'), 'no price for unit'],
	[quantity('bananas', '1'), 'not a token type'],
])('usage %# without a price is an error', (usage, message) => {
	expect(() => rateUsage(usage, priced('input'))).toThrow(message);
});

test('an ambiguous name says what it may mean', () => {
	const book = readPriceBook(['a/m', 'b/m'].map((model_id) => priceRow('input', 1, { model_id })));
	expect(() => rateUsage(record({ input_tokens: 1 }), book)).toThrow('may mean "a/m" or "b/m"');
});

test('whichever classes have prices, every token is rated once, and on its own side', () => {
	const counts = fc.record({
		input_tokens: fc.integer({ min: 10, max: 900 }),
		output_tokens: fc.integer({ min: 20, max: 900 }),
		batch_api: fc.boolean(),
	});
	fc.assert(
		fc.property(fc.subarray(TOKEN_CLASSES, { maxLength: 60 }), counts, (classes, more) => {
			const totals = { in: 0, out: 0 };
			for (const line of rateUsage({ ...MIXED, ...more }, priced('input', 'output', ...classes))) {
				totals[line.tokenType.startsWith('output') ? 'out' : 'in'] += line.quantity.toNumber();
			}
			expect(totals).toEqual({ in: more.input_tokens + 700, out: more.output_tokens });
		}),
	);
});

test('a region in the name is warned of, until the name is an alias', () => {
	const warningOf = (model, more = {}) =>
		rateUsage(record({ model, input_tokens: 1 }), bookOf({ input: 1 }, more))[0].warning;
	const vertex = (place) => `projects/p/locations/${place}/publishers/anthropic/models/m`;
	for (const name of ['azure/eu/m', vertex('europe-west1')]) {
		expect(warningOf(name)).toContain('names a region');
		expect(warningOf(name, { aliases: [name] })).toBeUndefined();
	}
	expect([warningOf('azure/m'), warningOf(vertex('global'))]).toEqual([undefined, undefined]);
});
