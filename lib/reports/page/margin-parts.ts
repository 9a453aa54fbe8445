import { calendarMonth, formatMonth, formatTime, monthName, type Period } from '../calendar';
import { formatMoney, formatPercent } from '../format';
import { type Figures, type Margins, monthBefore } from '../margins';
import { breakdown, fullTable } from './breakdown';
import { dayChart, legend } from './charts';
import { hrefOf, type Query } from './controls';
import { type Markup, markup } from './markup';
import { tiles } from './parts';

export interface Labels {
	/** Names the days that the month is compared with, such as "October". */
	before: string;
	nameOf(customer: string): string | undefined;
	hrefOf?(customer: string): string;
	/** How many rows a table may have. */
	limit?: number;
}

export function monthLinks(month: Period, now: number, query: Query = {}): Markup {
	const [before, after] = [monthBefore(month), calendarMonth(month.endMs)];
	const to = (other: Period) => hrefOf({ ...query, month: formatMonth(other) });
	return markup`<nav class="actions" aria-label="Months">
		<a class="button" rel="prev" href="${to(before)}">‹ ${monthName(before)}</a>
		${after.startMs <= now && markup`<a class="button" rel="next" href="${to(after)}">${monthName(after)} ›</a>`}</nav>`;
}

export function marginTiles({ total, before, currency }: Margins, labels: Labels): Markup {
	const hasBefore = !before.revenue.isZero() || !before.cost.isZero();
	const tile = (name: string, show: (figures: Figures) => string, isLoss = false) => ({
		name,
		value: show(total),
		note: hasBefore && `${labels.before}: ${show(before)}`,
		isLoss,
	});
	return tiles([
		tile('Revenue', ({ revenue }) => formatMoney(revenue, currency)),
		tile('Cost', ({ cost }) => formatMoney(cost, currency)),
		tile('Margin', ({ margin }) => formatMoney(margin, currency), total.margin.lt(0)),
		tile('Margin %', ({ marginPct }) => formatPercent(marginPct), total.margin.lt(0)),
	]);
}

function daysCard({ days, currency }: Pick<Margins, 'days' | 'currency'>): Markup {
	const used = days
		.filter(({ revenue, cost }) => !revenue.isZero() || !cost.isZero())
		.map((day) => ({ ...day, label: formatTime(day.timeMs, 'ccc d LLL') }));
	return markup`<div class="card"><div class="spread"><h3>By day</h3>${legend(days)}</div>
		${dayChart(days, currency)}${fullTable('Day', used, currency)}</div>`;
}

export function marginCharts(margins: Margins, labels: Labels): Markup {
	const { currency } = margins;
	const addressOf = labels.hrefOf;
	const customers = margins.customers.map((row) => ({
		...row,
		label: labels.nameOf(row.id) ?? row.id,
		title: row.id,
		href: addressOf && (() => addressOf(row.id)),
	}));
	const models = margins.models.map((row) => ({ ...row, label: row.id }));
	return markup`${daysCard(margins)}<div class="pair">
		${breakdown('Customer', customers, currency, labels.limit)}${breakdown('Model', models, currency, labels.limit)}</div>`;
}
