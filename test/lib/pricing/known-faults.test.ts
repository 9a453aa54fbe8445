import { sum } from '../../../lib/decimal';
import { parseCostRow } from '../../../lib/pricing/cost-row';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { priceUsage } from '../../../lib/pricing/price-usage';
import { withReferenceData } from '../../support/reference-data';
import { bookOf, priceRow, record } from './support';

// Faults that other billing code has had, first with figures of our own.

const RATES = {
	input: '0.001',
	cache: '0.0001',
	cache_write: '0.00125',
	cache_write_1h: '0.002',
	output: '0.005',
};
const total = (book, records) =>
	sum(records.map((counts) => priceUsage(record(counts), book).price)).toFixed();
const costPer1k = (per, cost) =>
	parseCostRow({ model_id: 'm', [`input_cost_per_${per}`]: cost }, '.')
		.costsPer1k.get('input')
		.toFixed();
const matches = (ids, names) => {
	const book = readPriceBook(ids.map((model_id) => priceRow('input', 1, { model_id })));
	return names.map((name) => book.match(name)?.id ?? null);
};

test('one-hour cache writes take their own rate', () => {
	expect(total(bookOf(RATES), [{ cache_write_tokens: 3000, cache_write_1h_tokens: 1000 }])).toBe(
		'0.0045',
	);
});

test('a cost per token, per 1K and per 1M come to the same', () => {
	expect([costPer1k('token', 3e-6), costPer1k('1k', '0.003'), costPer1k('1m', '3')]).toEqual([
		'0.003',
		'0.003',
		'0.003',
	]);
});

test('tiny requests neither drift nor round to nothing', () => {
	expect(total(bookOf(RATES), Array(3000).fill({ input_tokens: 100 }))).toBe('0.3');
});

test('long context reprices the whole request, and only that request', () => {
	const book = bookOf(
		{ ...RATES, input_long: '0.002', cache_long: '0.0002', output_long: '0.01' },
		{ long_context_threshold: 100_000 },
	);
	expect(total(book, [{ input_tokens: 1000, cache_tokens: 100_000, output_tokens: 1000 }])).toBe(
		'0.032',
	);
	expect(total(book, Array(2).fill({ input_tokens: 60_000 }))).toBe('0.12');
});

test('a dated snapshot finds its model, and a sibling does not', () => {
	expect(matches(['owl', 'owl-mini'], ['owl-mini-20261001', 'owl-2026-10-01', 'owl-nano'])).toEqual(
		['owl-mini', 'owl', null],
	);
});

describe('the reference cases', () =>
	withReferenceData('known-faults.json', (text) => {
		const { cases, rates_per_1k } = JSON.parse(text);
		const countsOf = (tokens) =>
			Object.fromEntries(Object.entries(tokens).map(([type, count]) => [`${type}_tokens`, count]));

		test.each(cases.filter(({ kind }) => kind === 'model-match'))('$id', ({ input, expected }) => {
			expect(matches(input.price_rows, input.models)).toEqual(expected.matches);
		});

		/** The book of a price case, and its requests. */
		function setUp({ input, expected }) {
			if (input.per) {
				return [
					bookOf({ input: costPer1k(input.per, input.price) }),
					[{ input_tokens: input.tokens }],
				];
			}
			if (input.repeat)
				return [bookOf(rates_per_1k), Array(input.repeat).fill(countsOf(input.tokens))];
			if (input.body) {
				const cache_write_1h_tokens = input.body.usage.cache_creation.ephemeral_1h_input_tokens;
				return [bookOf(rates_per_1k), [{ ...countsOf(expected.tokens), cache_write_1h_tokens }]];
			}
			const { threshold, above_per_1k } = input.long_context;
			const long = Object.fromEntries(
				Object.entries(above_per_1k).map(([type, rate]) => [`${type}_long`, rate]),
			);
			return [
				bookOf({ ...rates_per_1k, ...long }, { long_context_threshold: threshold }),
				input.requests.map(countsOf),
			];
		}

		test.each(cases.filter(({ kind }) => kind === 'price'))('$id', (fault) => {
			const [book, requests] = setUp(fault);
			const { cost, costs } = fault.expected;
			const groups = costs ? requests.map((request) => [request]) : [requests];
			expect(groups.map((group) => total(book, group))).toEqual(costs ?? [cost]);
		});
	}));
