import fc from 'fast-check';
import { attempt, BillingError } from '../../../lib/errors';
import { detectDecimalMark, parseDecimal, parseInRange } from '../../../lib/tables';

test.each([
	[0.16, '0.16'],
	[1.5e-7, '0.00000015'],
	[-0, '0'],
	[' 0.16 ', '0.16'],
	['.5', '0.5'],
	['0,16', '0.16'],
	['0,160', '0.16'],
	['1.250', '1.25'],
	['$0.16', '0.16'],
	['US$ 0.16', '0.16'],
	['-$0.16', '-0.16'],
	['−0.16', '-0.16'],
	['0,16\u00a0€', '0.16'],
	['0.16 USD', '0.16'],
	['1,234.50', '1234.5'],
	['1.234,50', '1234.5'],
	['1,000,000', '1000000'],
	['1.000.000', '1000000'],
	['12,34,567', '1234567'],
	['1\u202f000,5', '1000.5'],
	["1'000", '1000'],
	['2,50E-03', '0.0025'],
	['０.１６', '0.16'],
	['0.1234567890123456789', '0.1234567890123456789'],
])('%j is %s', (value, expected) => {
	expect(parseDecimal(value, 'cost').toFixed()).toBe(expected);
});

test.each(
	[
		[''],
		[null],
		['n/a'],
		['NaN'],
		[Infinity],
		[true],
		[[1]],
		['0x10'],
		['1,2,3'],
		['1 2'],
		['5%'],
		['16¢'],
		['5 MIO'],
		['1k'],
		['1e999'],
		['$'],
		['9'.repeat(1e5)],
	].map(([value]) => ({ value })),
)('case %# is not a number', ({ value }) =>
	expect(() => parseDecimal(value, 'cost')).toThrow(/^cost is .*not a number/),
);

test('one separator before three digits is read only as the decimal mark of the table', () => {
	const error = attempt(() => parseDecimal('1,250', 'cost'));
	expect(error.message).toMatch('cost is "1,250", which is ambiguous');
	expect(error.fix).toBe('Write 1250 or 1.25, whichever you mean.');
	expect(parseDecimal('1,250', 'cost', ',').toFixed()).toBe('1.25');
	expect(() => parseDecimal('1.250', 'cost', ',')).toThrow('ambiguous');
});

test.each([
	[['1,250', '0,16'], ','],
	[['1,250', '3'], '.'],
	[['0.5', '0,16'], '.'],
])('the decimal mark of %j is %s', (values, mark) => {
	expect(detectDecimalMark(values)).toBe(mark);
});

test('a range includes its ends', () => {
	expect(parseInRange('10', 'markup', [0, 10]).toNumber()).toBe(10);
	expect(() => parseInRange('10.01', 'markup', [0, 10])).toThrow('out of range');
});

test('a number that a locale prints is read back', () => {
	const formats = ['en-US', 'de-DE', 'fr-FR', 'de-CH', 'en-IN'].map(
		(locale) => new Intl.NumberFormat(locale, { style: 'currency', currency: 'EUR' }),
	);
	fc.assert(
		fc.property(fc.nat(1e10), fc.constantFrom(...formats), (cents, format) => {
			expect(
				parseDecimal(format.format(cents / 100), 'cost')
					.times(100)
					.toNumber(),
			).toBe(cents);
		}),
	);
});

test('any text gives a finite number or a message', () => {
	fc.assert(
		fc.property(fc.string({ unit: fc.constantFrom(...'0123456789.,e-+ $€') }), (text) => {
			const result = attempt(() => parseDecimal(text, 'cost'));
			expect(result instanceof BillingError || result.isFinite()).toBe(true);
		}),
		{ numRuns: 2000 },
	);
});
