import fc from 'fast-check';
import { priceTable } from '../../../lib/billing/rate-card/price-table';
import { sum } from '../../../lib/decimal';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { priceUsage } from '../../../lib/pricing/price-usage';
import { rateUsage } from '../../../lib/pricing/rate-usage';
import { providerCost } from '../../../lib/pricing/rated-line';
import { record } from '../../lib/pricing/support';
import { COST, list, run } from './support';

/** Through the rows that the ledger stores. */
async function bookWith(parameters, costs = [COST]) {
	const { output } = await run(parameters, costs);
	return readPriceBook(JSON.parse(JSON.stringify(priceTable(readPriceBook(output)))));
}

const call = (stated_cost_usd, model = 'm') =>
	record({ model, input_tokens: 1000, output_tokens: 1000, stated_cost_usd });

test.each([
	['table', 'm', '0.8'],
	['tableThenStated', 'm', '0.8'],
	['tableThenStated', 'other', '1'],
	['stated', 'm', '1'],
	['stated', 'other', '1'],
])(
	'with the markup on %s, a call to %s that cost 0.5 sells for %s',
	async (markupBase, model, price) => {
		const result = priceUsage(call('0.5', model), await bookWith({ markupBase }));
		expect(result).toMatchObject({ cost: '0.5', price, warnings: [] });
	},
);

test("it is a line of one of the book's prices, labelled with the real model", async () => {
	const book = await bookWith({ markupBase: 'stated', source: 'catalogue' });
	const [line] = rateUsage(call('0.0000012341', 'acme/new'), book);
	expect(line).toMatchObject({ model: 'gateway-usage', tokenType: 'unit', label: 'acme/new' });
	expect(book.prices).toEqual([line.price]);
	expect(line.quantity.toFixed()).toBe('1234');
	expect(rateUsage(call('0', 'acme/new:free'), book)).toEqual([]);
	expect(() => rateUsage(call(undefined, 'acme/new'), book)).toThrow('has no price');
});

test('rounding, tiers and overhead leave it alone, and an override sets its markup', async () => {
	const book = await bookWith({
		markupBase: 'stated',
		roundingIncrement: '0.01',
		tiering: 'graduated',
		tiers: list({ tier_end_1k: '1000', discount_pct: 100 }, {}),
		markupOverrides: list({ model_id: 'gateway-usage', markup: 1.15 }),
		currency: 'EUR',
		options: { exchangeRate: '0.9', overheadPer1k: '0.001' },
	});
	expect(priceUsage(call('10'), book)).toMatchObject({ cost: '9', price: '10.35' });
});

test('with no row, the call is held and the setting is offered', async () => {
	const book = await bookWith({});
	for (const usage of [call('0.5', 'other'), record({ stated_cost_usd: '0.5' })]) {
		expect(() => rateUsage(usage, book)).toThrow(
			expect.objectContaining({ fix: expect.stringContaining('Markup Applies To') }),
		);
	}
});

test('a stated cost above the price is warned of', async () => {
	const { margin, warnings } = priceUsage(call('0.9'), await bookWith({}));
	expect([margin, warnings.join()]).toEqual(['-0.1', expect.stringContaining('a higher cost')]);
});

test('in another currency it is converted, or else warned of', async () => {
	const converted = await bookWith({ currency: 'EUR', options: { exchangeRate: '0.9' } });
	expect(priceUsage(call('0.5'), converted).cost).toBe('0.45');
	expect(priceUsage(call('0.5'), await bookWith({ currency: 'EUR' }))).toMatchObject({
		cost: '0.4',
		warnings: [expect.stringContaining('no exchange rate')],
	});
});

test('the lines add up to it exactly, and none is negative', async () => {
	const book = await bookWith({}, [{ ...COST, cache_cost_per_1k: 0.00003 }]);
	const tokens = fc.integer({ min: 1, max: 1e9 });
	fc.assert(
		fc.property(
			tokens,
			tokens,
			tokens,
			tokens,
			(input_tokens, output_tokens, cache_tokens, micros) => {
				const stated_cost_usd = `${micros}e-6`;
				const usage = record({ input_tokens, output_tokens, cache_tokens, stated_cost_usd });
				const costs = rateUsage(usage, book).map(providerCost);
				expect(sum(costs).eq(stated_cost_usd)).toBe(true);
				expect(costs.some((cost) => cost.lt(0))).toBe(false);
			},
		),
	);
});
