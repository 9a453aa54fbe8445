import { groupBy } from '../collections';
import { type Decimal, sum } from '../decimal';
import { exactMarginPct } from '../pricing/margin';
import { DAY_MS, startOfDay } from '../time';
import { calendarMonth, formatTime, type Period } from './calendar';

export interface Figures {
	revenue: Decimal;
	cost: Decimal;
	margin: Decimal;
	/** Null where there is no revenue. */
	marginPct: Decimal | null;
}

type Sale = Pick<Figures, 'revenue' | 'cost'>;

export interface Share extends Figures {
	id: string;
}

export interface DayFigures extends Figures {
	timeMs: number;
}

/** One month in one currency. Amounts in different currencies are never added. */
export interface Margins {
	currency: string;
	total: Figures;
	/** The month before. While this month is running, only as many days of it. */
	before: Figures;
	customers: Share[];
	models: Share[];
	/** Every day of the month, with or without usage. */
	days: DayFigures[];
}

export function figuresOf(parts: Sale[]): Figures {
	const revenue = sum(parts.map((part) => part.revenue));
	const cost = sum(parts.map((part) => part.cost));
	const margin = revenue.minus(cost);
	return { revenue, cost, margin, marginPct: exactMarginPct(margin, revenue) };
}

export const sharesOf = <T extends Sale>(sales: T[], idOf: (sale: T) => string): Share[] =>
	[...groupBy(sales, idOf)]
		.map(([id, same]) => ({ id, ...figuresOf(same) }))
		.sort((a, b) => b.revenue.comparedTo(a.revenue) || a.id.localeCompare(b.id));

export function daysOf(
	sales: Array<Sale & { timeMs: number }>,
	{ startMs, endMs }: Period,
): DayFigures[] {
	const byDay = groupBy(sales, (sale) => startOfDay(sale.timeMs));
	return Array.from({ length: (endMs - startMs) / DAY_MS }, (_, index) => {
		const timeMs = startMs + index * DAY_MS;
		return { timeMs, ...figuresOf(byDay.get(timeMs) ?? []) };
	});
}

export const monthBefore = (month: Period): Period => calendarMonth(month.startMs - 1);

export function comparablePeriod(month: Period, now: number): Period {
	const before = monthBefore(month);
	if (now >= month.endMs) return before;
	const elapsedMs = startOfDay(now) + DAY_MS - month.startMs;
	return { ...before, endMs: Math.min(before.endMs, before.startMs + elapsedMs) };
}

/** Names the days that a month is compared with, such as "October" or "1–19 Nov". */
export function nameOfComparable(month: Period, now: number): string {
	const { startMs, endMs } = comparablePeriod(month, now);
	if (now >= month.endMs) return formatTime(startMs, 'LLLL');
	const lastDay = new Date(endMs - 1).getUTCDate();
	return `${lastDay > 1 ? '1–' : ''}${lastDay} ${formatTime(startMs, 'LLL')}`;
}

export const byMostCustomers = (a: Margins, b: Margins): number =>
	b.customers.length - a.customers.length || a.currency.localeCompare(b.currency);
