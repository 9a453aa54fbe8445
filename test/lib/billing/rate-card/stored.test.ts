import { PRICES } from '../../../../lib/ledger/format-1/tables';
import { DEFAULT_METER } from '../../../../lib/pricing/layout';
import { readPriceBook } from '../../../../lib/pricing/price-book';
import { storedMeterConfig, toStoredPrices } from '../../../../lib/billing/rate-card/stored';
import { row, tiered } from './support';

const book = readPriceBook([
	row('a', 'input', '0.00000001', {
		provider: 'acme',
		cost_per_1k: '0.000000005',
		overhead_per_1k: '0.001',
		aliases: 'b, c',
		long_context_threshold: 200000,
	}),
	...tiered('a', 'output', 'graduated', 1.001, ['2', '1']),
]);
const meter = { ...DEFAULT_METER, layout: 'spendMeter', eventName: 'own' };
const stored = toStoredPrices(book, meter, Date.UTC(2026, 0, 2));

test("stored rows have the table's columns and types, and one time", () => {
	for (const price of stored) {
		expect(Object.keys(price).sort()).toEqual(Object.keys(PRICES.columns).sort());
		expect(price.saved_at).toBe('2026-01-02T00:00:00.000Z');
		for (const [column, type] of Object.entries(PRICES.columns)) {
			if (price[column] !== null) expect(typeof price[column]).toBe(type);
		}
	}
});

test('they read back as the same prices', () => {
	const again = readPriceBook(stored);
	expect(again.prices).toEqual(book.prices);
	expect(again.match('c')).toMatchObject({ id: 'a', longContextThreshold: 200000 });
});

test('the layout is that of the latest rows', () => {
	const older = toStoredPrices(book, DEFAULT_METER, Date.UTC(2026, 0, 1));
	expect(storedMeterConfig([...older, ...stored, ...older])).toEqual(meter);
});

test('plain price rows and an empty table have no layout', () => {
	expect(storedMeterConfig([row('a', 'input', '1')])).toBeUndefined();
	expect(storedMeterConfig([])).toBeUndefined();
});

test.each(['{', '{}', 'null', JSON.stringify({ ...meter, payloadKeys: {} })])(
	'a meter column edited to %s is an error, not a default',
	(text) => {
		expect(() => storedMeterConfig([{ ...stored[0], meter: text }])).toThrow('is unreadable');
	},
);

test('rows of one time must agree on the layout', () => {
	const other = { ...stored[0], meter: JSON.stringify(DEFAULT_METER) };
	expect(() => storedMeterConfig([...stored, other])).toThrow('differs between rows');
});
