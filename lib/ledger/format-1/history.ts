import { groupBy, type Json, uniqueBy } from '../../collections';
import type { PriceBook } from '../../pricing/price-book';
import { toDay } from '../../time';
import { type Line, type ReceiptLine, sumLines } from './receipt-lines';
import { type Tierings, tieringsOfBook, tieringsOfLines, withTiers } from './revenue';
import { type DayRow, decodeUsage, encodeUsage, rowsInForce } from './stored-day';

type Change = Pick<DayRow, 'receipts' | 'first_recorded_at' | 'last_recorded_at'> & {
	lines: Line[];
};

const byRecordedAt = (a: ReceiptLine, b: ReceiptLine) =>
	Number(a.recordedAt > b.recordedAt) - Number(a.recordedAt < b.recordedAt);

/** What a day comes to, given those of its receipts that are at hand. Nothing, if that is stored. */
function changeOf(receipts: ReceiptLine[], stored: DayRow | undefined): Change | undefined {
	const rising = receipts.toSorted(byRecordedAt);
	const [first = '', last = ''] = [rising[0]?.recordedAt, rising.at(-1)?.recordedAt];
	const distinct = uniqueBy(rising, (receipt) => receipt.identifier);
	const recount = {
		lines: distinct,
		receipts: distinct.length,
		first_recorded_at: first,
		last_recorded_at: last,
	};
	if (!stored) return recount;

	// Receipts are pruned oldest first, so a day that still has its first can be counted afresh.
	const added = distinct.filter(({ recordedAt }) => recordedAt > stored.last_recorded_at);
	const storedAtHand = distinct.length - added.length;
	const isWhole = first <= stored.first_recorded_at && storedAtHand >= stored.receipts;
	if (isWhole && distinct.length > stored.receipts) return recount;

	// A repeat moves the time on too, or it would look new once its original is pruned.
	if (last <= stored.last_recorded_at) return undefined;
	return {
		lines: [...decodeUsage(stored), ...added],
		receipts: stored.receipts + added.length,
		first_recorded_at: stored.first_recorded_at,
		last_recorded_at: last,
	};
}

function revise(day: string, change: Change, stored: DayRow | undefined, known: Tierings): DayRow {
	const { lines, ...coverage } = change;
	// A day keeps the tiers that it was first stored with, whatever the prices have become.
	const tierings = new Map([...known, ...tieringsOfLines(stored ? decodeUsage(stored) : [])]);
	const usage = encodeUsage(withTiers(sumLines(lines), tierings));
	return { day, revision: (stored?.revision ?? 0) + 1, ...coverage, usage };
}

/**
 * The rows to add to billing_history so that it covers the receipts. Read the history first, and
 * then every receipt that was recorded since some time.
 */
export function reviseHistory(history: Json[], receipts: ReceiptLine[], book: PriceBook): DayRow[] {
	const inForce = rowsInForce(history);
	// Receipts from just before a change of price find their tiers in the last day that was stored.
	const latest = inForce.get([...inForce.keys()].sort().at(-1) ?? '');
	const known = new Map([
		...tieringsOfLines(latest ? decodeUsage(latest) : []),
		...tieringsOfBook(book),
	]);
	return [...groupBy(receipts, ({ timeMs }) => toDay(timeMs))].flatMap(([day, ofDay]) => {
		const stored = inForce.get(day);
		const change = changeOf(ofDay, stored);
		return change ? [revise(day, change, stored, known)] : [];
	});
}

/** All usage by day: the history, and the receipts that it does not cover yet. */
export function dailyLines(history: Json[], receipts: ReceiptLine[], book: PriceBook): Line[] {
	const days = rowsInForce(history);
	for (const row of reviseHistory(history, receipts, book)) days.set(row.day, row);
	return [...days.values()].flatMap(decodeUsage);
}
