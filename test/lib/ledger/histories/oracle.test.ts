import { readFileSync } from 'node:fs';
import { owedBy, periodEndAfter } from './support/oracle';

const day = (date: number, hour = 0) => Date.UTC(2027, 0, date, hour);
const flat = (per1k) => ({ mode: 'graduated', tiers: [[Infinity, per1k]] });
const tiers = (mode, first, second) => ({
	mode,
	tiers: [
		[1000, first],
		[Infinity, second],
	],
});
const table = (date, input, more = {}) => ({
	savedMs: day(date),
	prices: { m: { input } },
	...more,
});
const use = (timeMs, input, model = 'm') => ({
	customer: 'a',
	model,
	timeMs,
	quantities: { input },
});
const contract = (included = [], more = {}) => ({
	customer: 'a',
	startMs: day(5),
	endMs: Infinity,
	plans: [{ fromMs: 0, included }],
	...more,
});
const owed = (tables, uses, contracts = [contract()]) =>
	owedBy({ tables, uses, contracts, freeCustomers: [] }, 'a');
const due = (tables, uses, contracts?) => owed(tables, uses, contracts).due.toFixed();

test('the oracle imports decimal.js and nothing else', () => {
	const source = readFileSync(require.resolve('./support/oracle'), 'utf8');
	expect(source.match(/(?<=from ')[^']+/g)).toEqual(['decimal.js']);
});

test('usage costs what it did at its own time, and before the first table what that says', () => {
	const tables = [table(10, flat('1')), table(20, flat('10'))];
	expect(due(tables, [use(day(25), 3000), use(day(6), 1000), use(day(15), 1000)])).toBe('32');
});

test.each([
	// 600 at 10, then 400 at 20 and 500 at 2.
	['graduated', [], '15'],
	// The period's 1,500 reach the second tier: 600 at 1 and 900 at 2.
	['volume', [], '2.4'],
	// The first 700 are included: 300 at 20 and 500 at 2.
	['graduated', [{ tokens: 700 }], '7'],
	['volume', [{ tokens: 700 }], '1.6'],
])('%s tiers with %j count across a price change', (mode, included, expected) => {
	const tables = [table(1, tiers(mode, '10', '1')), table(20, tiers(mode, '20', '2'))];
	expect(due(tables, [use(day(25), 900), use(day(6), 600)], [contract(included)])).toBe(expected);
});

test('free tokens come off at the blended price, by model and then in total', () => {
	const prices = { m: { input: flat('1') }, n: { input: flat('4') } };
	const free = { byModel: { n: 1000 }, total: 1000 };
	// 3,000 of m and 1,000 of n are left, worth 7. A quarter of them are free.
	const uses = [use(day(6), 3000), use(day(6), 2000, 'n')];
	expect(due([{ savedMs: 0, prices, free }], uses)).toBe('5.25');
});

test('a subscription takes the 24 hours before it, and nothing from its end on', () => {
	const uses = [
		use(day(3, 23), 1000),
		use(day(4), 20_000),
		use(day(9), 300_000),
		use(day(6), 1, 'n'),
	];
	const { due, held } = owed([table(1, flat('1'))], uses, [contract([], { endMs: day(9) })]);
	expect([due.toFixed(), ...held.map(({ cause, worth }) => `${cause} ${worth}`)]).toEqual([
		'20',
		'no_subscription 1',
		'no_subscription 300',
		'no_price 0',
	]);
});

test('each period has its own allowance, and a trial costs nothing', () => {
	const uses = [use(day(6), 9000), use(day(11), 3000), use(day(45), 3000)];
	const contracts = [contract([{ tokens: 1000 }], { trialEndMs: day(10) })];
	expect(due([table(1, flat('1'))], uses, contracts)).toBe('4');
});

test('periods from the 31st end on the last day of a shorter month', () => {
	const ends = [day(31), day(60)].map((ms) =>
		periodEndAfter(contract([], { startMs: day(31) }), ms),
	);
	expect(ends).toEqual([Date.UTC(2027, 1, 28), Date.UTC(2027, 2, 31)]);
});
