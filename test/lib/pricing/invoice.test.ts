import { Decimal } from '../../../lib/decimal';
import { formatAmount, toMinorUnits } from '../../../lib/pricing/currency';
import { predictInvoice } from '../../../lib/pricing/invoice';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { rateUsage } from '../../../lib/pricing/rate-usage';
import { tierTotal } from '../../../lib/pricing/tiers';
import { withReferenceData } from '../../support/reference-data';
import { bookOf, priceRow, record } from './support';

const invoice = (book, records, terms = {}) =>
	predictInvoice(
		records.flatMap((counts) => rateUsage(record(counts), book)),
		{ layout: 'meterPerPrice', currency: 'USD', ...terms },
	);

const tiered = (price_type) =>
	readPriceBook([
		priceRow('input', '2', { price_type, tier_end_1k: 1 }),
		priceRow('input', '1', { price_type }),
		priceRow('output', '2'),
	]);

describe('published tier totals', () =>
	withReferenceData('tier-vectors.json', (text) => {
		const { vectors } = JSON.parse(text);
		test('are all here', () => expect(vectors).toHaveLength(52));
		test.each(vectors)('$id', ({ mode, tiers, quantity, expected_total }) => {
			const price = {
				type: mode,
				tiers: tiers.map(({ up_to, unit, flat }) => ({
					upToTokens: up_to === null ? null : Number(up_to),
					pricePer1k: new Decimal(unit).times(1000),
					flatFee: new Decimal(flat),
				})),
			};
			expect(tierTotal(price, new Decimal(quantity)).toFixed()).toBe(
				new Decimal(expected_total).toFixed(),
			);
		});
	}));

test.each([
	['volume', [600, 400], '2'],
	['volume', [600, 410], '1.01'],
	['graduated', [600, 410], '2.01'],
])('%s tiers apply to the sum of %j, and to no other price', (type, counts, amount) => {
	const records = counts.map((input_tokens) => ({ input_tokens, output_tokens: 5000 }));
	expect(invoice(tiered(type), records).lines.map((line) => line.amount.toFixed())).toEqual([
		amount,
		'20',
	]);
});

test.each([
	['meterPerPrice', 'USD', '0.005', '0.02'],
	['sharedMeter', 'USD', '0.005', '0.02'],
	['spendMeter', 'USD', '0.005', '0.01'],
	['meterPerPrice', 'JPY', '1.4', '2'],
	['spendMeter', 'JPY', '1.4', '3'],
	['meterPerPrice', 'KWD', '0.0014', '0.002'],
])('%s in %s rounds each line once', (layout, currency, price, total) => {
	const usage = [{ input_tokens: 1000, output_tokens: 1000 }];
	expect(
		invoice(bookOf({ input: price, output: price }), usage, { layout, currency }).total.toFixed(),
	).toBe(total);
});

test('the spend meter counts whole billionths, and takes no tiers', () => {
	const terms = { layout: 'spendMeter' };
	expect(
		invoice(
			bookOf({ input: '0.0000015' }),
			[{ input_tokens: 3 }],
			terms,
		).lines[0].quantity.toNumber(),
	).toBe(4);
	expect(() => invoice(tiered('volume'), [{ input_tokens: 1 }], terms)).toThrow('has tiers');
});

test('credit pays for usage, and never for the fee', () => {
	const terms = { platformFee: new Decimal(100), credit: new Decimal(50) };
	const { total, creditUsed } = invoice(bookOf({ input: 3 }), [{ input_tokens: 1000 }], terms);
	expect([total.toNumber(), creditUsed.toNumber()]).toEqual([100, 3]);
});

test.each([
	['usd', '150', '1.50'],
	['JPY', '1.5', '2'],
	['KWD', '1500', '1.500'],
	['HUF', '150', '1.50'],
])('1.5 %s is %s minor units, invoiced as %s', (currency, minor, shown) => {
	const amount = new Decimal('1.5');
	expect([toMinorUnits(amount, currency).toFixed(), formatAmount(amount, currency)]).toEqual([
		minor,
		shown,
	]);
});
