import { groupBy } from '../collections';
import { type Decimal, sum } from '../decimal';
import { exactMarginPct } from '../pricing/margin';
import { DAY_MS, startOfDay } from '../time';
import { calendarMonth, type Period, within } from './calendar';
import type { Line } from '../ledger/format-1/receipt-lines';
import { type Sale, sell } from '../ledger/format-1/revenue';

export interface Figures {
	revenue: Decimal;
	cost: Decimal;
	margin: Decimal;
	/** Null where there is no revenue. */
	marginPct: Decimal | null;
}

interface Share extends Figures {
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

export function figuresOf(parts: Array<Pick<Figures, 'revenue' | 'cost'>>): Figures {
	const revenue = sum(parts.map((part) => part.revenue));
	const cost = sum(parts.map((part) => part.cost));
	const margin = revenue.minus(cost);
	return { revenue, cost, margin, marginPct: exactMarginPct(margin, revenue) };
}

const sharesOf = (sales: Sale[], idOf: (sale: Sale) => string): Share[] =>
	[...groupBy(sales, idOf)]
		.map(([id, same]) => ({ id, ...figuresOf(same) }))
		.sort((a, b) => b.revenue.comparedTo(a.revenue) || a.id.localeCompare(b.id));

function daysOf(sales: Sale[], { startMs, endMs }: Period): DayFigures[] {
	const byDay = groupBy(sales, (sale) => startOfDay(sale.timeMs));
	return Array.from({ length: (endMs - startMs) / DAY_MS }, (_, index) => {
		const timeMs = startMs + index * DAY_MS;
		return { timeMs, ...figuresOf(byDay.get(timeMs) ?? []) };
	});
}

export const monthBefore = (month: Period): Period => calendarMonth(month.startMs - 1);

function comparablePeriod(month: Period, now: number): Period {
	const before = monthBefore(month);
	if (now >= month.endMs) return before;
	const elapsedMs = startOfDay(now) + DAY_MS - month.startMs;
	return { ...before, endMs: Math.min(before.endMs, before.startMs + elapsedMs) };
}

/** The currency with the most customers comes first. */
export function marginsOf(lines: Line[], month: Period, now: number): Margins[] {
	const earlier = sell(within(lines, comparablePeriod(month, now)));
	return [...groupBy(sell(within(lines, month)), (sale) => sale.rate.currency)]
		.map(([currency, sales]) => ({
			currency,
			total: figuresOf(sales),
			before: figuresOf(earlier.filter((sale) => sale.rate.currency === currency)),
			customers: sharesOf(sales, (sale) => sale.customer),
			models: sharesOf(sales, (sale) => sale.rate.model),
			days: daysOf(sales, month),
		}))
		.sort(
			(a, b) => b.customers.length - a.customers.length || a.currency.localeCompare(b.currency),
		);
}
