import fc from 'fast-check';
import { sum } from '../../../lib/decimal';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { calendarMonth } from '../../../lib/reports/calendar';
import { dailyLines, reviseHistory } from '../../../lib/ledger/format-1/history';
import { marginsOf } from '../../../lib/release-0.1/reports/margins';
import { readingWindow } from '../../../lib/release-0.1/reports/window';
import { DAY_MS, HOUR_MS, toIso } from '../../../lib/time';
import { linesOf, tieredPrices, tokens } from './reports/receipts';

const noPrices = readPriceBook([]);
const START = Date.parse('2026-03-01T00:00:00Z');
const day = (index, hour = 12) => toIso(START + index * DAY_MS + hour * HOUR_MS);

const revise = (history, rows, book = noPrices) => reviseHistory(history, linesOf(rows), book);
const stored = (history, rows, book = noPrices) => [...history, ...revise(history, rows, book)];
const tokensIn = (history, rows = []) =>
	sum(dailyLines(history, linesOf(rows), noPrices).map((line) => line.quantity)).toNumber();
const revenueIn = (history) =>
	marginsOf(
		dailyLines(history, [], noPrices),
		calendarMonth(START),
		START,
	)[0].total.revenue.toFixed();

test('a day is one row, and a second run adds nothing', () => {
	const rows = [0, 0, 1].map((index) => tokens(1000, { timestamp: day(index) }));
	const history = revise([], rows);
	expect(history.map((row) => [row.day, row.revision, row.receipts])).toEqual([
		['2026-03-01', 1, 2],
		['2026-03-02', 1, 1],
	]);
	expect(revise(history, rows)).toEqual([]);
	expect(tokensIn(history)).toBe(3000);
});

test('late usage is added to a day whose first receipts are pruned', () => {
	const history = stored([], [tokens(1000, { timestamp: day(0) })]);
	const late = tokens(200, { timestamp: day(0), recorded_at: day(34) });
	expect(tokensIn(stored(history, [late]))).toBe(1200);
	expect(tokensIn(stored(stored(history, [late]), [late]))).toBe(1200);
});

test('a repeat is not new usage once its original is pruned', () => {
	const original = tokens(1000, { timestamp: day(0) });
	const repeat = { ...original, recorded_at: day(0, 13) };
	const history = stored(stored([], [original]), [original, repeat]);
	expect(tokensIn(stored(history, [repeat]))).toBe(1000);
});

test('a receipt that a crash delayed is counted, although it is dated before others', () => {
	const [first, delayed, last] = [1, 2, 3].map((hour) => tokens(hour, { timestamp: day(0, hour) }));
	expect(tokensIn(stored(stored([], [first, last]), [first, last, delayed]))).toBe(6);
});

test('a day keeps its tiers when the price table changes and late usage comes', () => {
	const rows = [tokens(20_000, { timestamp: day(0) })];
	const history = stored([], rows, readPriceBook(tieredPrices('graduated')));
	expect(revenueIn(history)).toBe('35');
	rows.push(tokens(10_000, { timestamp: day(0), recorded_at: day(5) }));
	expect(revenueIn(stored(history, rows, readPriceBook(tieredPrices('graduated', '0.1'))))).toBe(
		'50',
	);
});

test('receipts from just before a change of price keep the old tiers', () => {
	const rows = [tokens(10_000, { timestamp: day(0) })];
	const history = stored([], rows, readPriceBook(tieredPrices('graduated')));
	rows.push(tokens(10_000, { timestamp: day(1) }));
	const dearer = readPriceBook([
		{ model_id: 'gpt', token_type: 'input', client_price_per_1k: '9' },
	]);
	expect(revenueIn(stored(history, rows, dearer))).toBe('35');
});

test('a damaged row is named', () => {
	expect(() => tokensIn([{ day: '2026-03-01', revision: 1, usage: '{' }])).toThrow(
		'The row for 2026-03-01 in billing_history is damaged',
	);
});

test('a day of 1,000 customers at six prices takes under 110 KB', () => {
	const rows = Array.from({ length: 6000 }, (_, index) =>
		tokens(1_234_000, {
			timestamp: day(0),
			stripe_customer_id: `cus_${String(index % 1000).padStart(14, 'x')}`,
			model: `model-${Math.floor(index / 1000)}`,
		}),
	);
	expect(revise([], rows)[0].usage.length).toBeLessThan(110_000);
});

const steps = fc.array(
	fc.record({
		hoursLater: fc.oneof(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 14 * 24 })),
		lateDays: fc.array(fc.oneof(fc.constant(0), fc.integer({ min: 0, max: 35 })), { maxLength: 3 }),
		repeat: fc.boolean(),
		run: fc.constantFrom('whole', 'crash after insert', 'overlap', 'none'),
	}),
	{ minLength: 10, maxLength: 40, size: 'max' },
);

test('history and new receipts hold each token once, through crashes, overlaps and pruning', () => {
	fc.assert(
		fc.property(steps, (plan) => {
			let [now, lastRun, billed] = [START, START, 0];
			let [history, receipts, slowRun] = [[], [], []];
			for (const { hoursLater, lateDays, repeat, run } of plan) {
				now += hoursLater * HOUR_MS;
				const fresh = lateDays.map((late, index) =>
					tokens(1000 + index, {
						timestamp: toIso(Math.max(START, now - late * DAY_MS)),
						recorded_at: toIso(now),
					}),
				);
				billed += fresh.reduce((total, row) => total + Number(row.quantity), 0);
				const repeats = repeat ? fresh.map((row) => ({ ...row, recorded_at: toIso(now + 1) })) : [];
				receipts = [...receipts, ...fresh, ...repeats].filter(
					(row) => row.recorded_at >= toIso(now - 40 * DAY_MS),
				);

				if (run === 'overlap') slowRun = revise(history, receipts);
				if (run === 'whole' || run === 'crash after insert' || now - lastRun > 10 * DAY_MS) {
					const added = revise(history, receipts);
					const isReplaced = (row) =>
						added.some((one) => one.day === row.day && one.revision > row.revision);
					if (run === 'whole') history = history.filter((row) => !isReplaced(row));
					[history, slowRun, lastRun] = [[...history, ...added, ...slowRun], [], now];
				}

				const { recorded_since } = readingWindow(calendarMonth(now), history);
				const recent = receipts.filter((row) => row.recorded_at >= recorded_since);
				expect(tokensIn(history, recent)).toBe(billed);
			}
			expect(tokensIn(stored(history, receipts))).toBe(billed);
		}),
		{ numRuns: 60 },
	);
});
