import { Decimal } from '../../../../lib/decimal';
import { readPriceBook } from '../../../../lib/pricing/price-book';
import { parseMonth } from '../../../../lib/reports/calendar';
import { formatMoney } from '../../../../lib/reports/format';
import { dailyLines } from '../../../../lib/ledger/format-1/history';
import { readReceipts } from '../../../../lib/ledger/format-1/receipt-lines';
import { marginsOf } from '../../../../lib/release-0.1/reports/margins';
import { linesOf, receipt, tieredPrices, tokens } from './receipts';

const NOW = Date.parse('2026-03-10T08:00:00Z');
const on = (day) => ({ timestamp: `2026-${day}T12:00:00.000Z` });

const margins = (rows, prices = [], month = '2026-03') =>
	marginsOf(dailyLines([], linesOf(rows), readPriceBook(prices)), parseMonth(month, NOW), NOW);
const shown = ({ revenue, cost, margin }) => [revenue, cost, margin].join(' ');

test('sums by customer, model and day, without float error', () => {
	const [usd] = margins([
		receipt({ ...on('03-01'), cost: '0.1', price: '0.2' }),
		receipt({ ...on('03-02'), cost: '0.2', price: '0.1', model: 'claude' }),
		receipt({ ...on('03-02'), cost: '3', price: '7.7', stripe_customer_id: '__proto__' }),
	]);
	expect(shown(usd.total)).toBe('8 3.3 4.7');
	expect(usd.total.marginPct.toFixed()).toBe('58.75');
	expect(usd.customers.map((row) => `${row.id} ${shown(row)}`)).toEqual([
		'__proto__ 7.7 3 4.7',
		'cus_a 0.3 0.3 0',
	]);
	expect(usd.models.map((row) => `${row.id} ${shown(row)}`)).toEqual([
		'gpt 7.9 3.1 4.8',
		'claude 0.1 0.2 -0.1',
	]);
	expect(usd.days).toHaveLength(31);
	expect(usd.days.slice(0, 3).map(shown)).toEqual(['0.2 0.1 0.1', '7.8 3.2 4.6', '0 0 0']);
});

test('currencies are never added', () => {
	const all = margins([
		receipt(on('03-01')),
		receipt({ ...on('03-01'), currency: 'JPY', price: '300' }),
	]);
	expect(all.map(({ currency, total }) => `${total.revenue} ${currency}`)).toEqual([
		'300 JPY',
		'2 USD',
	]);
});

test.each([
	['graduated', 6000, ['8', '12']],
	['volume', 6000, ['8', '12']],
	['graduated', 16_000, ['8', '27']],
	['volume', 16_000, ['6', '24']],
])('%s tiers: 4,000 tokens and then %d earn %j', (type, later, revenues) => {
	const [usd] = margins(
		[tokens(later, on('03-02')), tokens(4000, on('03-01'))],
		tieredPrices(type),
	);
	expect(usd.days.slice(0, 2).map((day) => day.revenue.toFixed())).toEqual(revenues);
});

test('tiers count apart for each customer and month, and only for the price that was billed', () => {
	const [usd] = margins(
		[
			tokens(8000, on('02-28')),
			tokens(8000, on('03-01')),
			tokens(8000, { ...on('03-01'), stripe_customer_id: 'cus_b' }),
			tokens(20_000, { ...on('03-01'), stripe_customer_id: 'cus_c', price: '60' }),
		],
		tieredPrices('volume'),
	);
	expect(usd.customers.map((row) => row.revenue.toFixed())).toEqual(['60', '16', '16']);
});

test('a running month is compared with as many days of the last, and a past one with all', () => {
	const rows = ['01-01', '01-31', '02-10', '02-11', '03-01'].map((day) => receipt(on(day)));
	expect(margins(rows)[0].before.revenue.toFixed()).toBe('2');
	expect(margins(rows, [], '2026-02')[0].before.revenue.toFixed()).toBe('4');
});

test('a receipt that cannot be read is named, and the others count', () => {
	const { lines, warnings } = readReceipts([
		receipt({ identifier: 'a', price: 'two' }),
		receipt({ identifier: 'b', quantity: '0' }),
		receipt(),
	]);
	expect(lines).toHaveLength(1);
	expect(warnings).toEqual([
		expect.stringContaining('"a" is left out: price is "two"'),
		expect.stringContaining('"b" is left out: quantity is "0"'),
	]);
});

test.each([
	['1234.505', 'USD', '$1,234.51'],
	['-0.5', 'USD', '−$0.50'],
	['0.0004', 'USD', '<$0.01'],
	['0', 'EUR', '€0.00'],
	['1234.5', 'JPY', '¥1,235'],
	['1.2345', 'KWD', 'KWD\u00a01.235'],
	['12345678901234567.89', 'USD', '$12,345,678,901,234,567.89'],
])('%s %s is shown as %s', (amount, currency, text) => {
	expect(formatMoney(new Decimal(amount), currency)).toBe(text);
});
