import type { Decimal } from '../../decimal';
import { count } from '../../wording';
import { formatTime } from '../calendar';
import { formatMoney, formatPercent } from '../format';
import type { Figures, Margins } from '../margins';
import type { Unbilled } from '../unbilled';
import { breakdown, fullTable } from './breakdown';
import { dayChart, legend } from './charts';
import { type Markup, markup } from './markup';

const MAX_WARNINGS = 3;

export const TIME_FORMAT = "d LLL yyyy, HH:mm 'UTC'";

const unbilledItem = ({ title, amount, sinceMs, reason, needsAttention }: Unbilled): Markup =>
	markup`<li class="${needsAttention ? 'attention' : 'routine'}">
		<b>${title}</b><span>${amount}</span>
		<p><bdi>${reason}</bdi></p><small>Since ${formatTime(sinceMs, TIME_FORMAT)}</small></li>`;

export function unbilledSection(unbilled: Unbilled[]): Markup {
	if (unbilled.length === 0) {
		return markup`<section class="card clear" id="unbilled"><h2>Nothing is unbilled</h2>
			<p>No usage is held, unsettled or waiting.</p></section>`;
	}
	const tone = unbilled.some((one) => one.needsAttention) ? 'card warn' : 'card';
	return markup`<section class="${tone}" id="unbilled"><h2>Not billed yet</h2>
		<ul>${unbilled.map(unbilledItem)}</ul></section>`;
}

export const warningSection = (warnings: string[]): Markup | false =>
	warnings.length > 0 &&
	markup`<section class="card warn"><h2>${count(warnings.length, 'receipt')} could not be read</h2>
		${warnings.slice(0, MAX_WARNINGS).map((warning) => markup`<p>${warning}</p>`)}</section>`;

function tiles({ total, before, currency }: Margins, beforeLabel: string): Markup {
	const money = (amount: Decimal) => formatMoney(amount, currency);
	const hasBefore = !before.revenue.isZero() || !before.cost.isZero();
	const tile = (name: string, show: (figures: Figures) => string, isLoss = false) =>
		markup`<div class="${isLoss ? 'card losing' : 'card'}"><dt>${name}</dt><dd>${show(total)}</dd>
			${hasBefore && markup`<dd class="before">${beforeLabel}: ${show(before)}</dd>`}</div>`;
	return markup`<dl class="tiles">
		${tile('Revenue', ({ revenue }) => money(revenue))}
		${tile('Cost', ({ cost }) => money(cost))}
		${tile('Margin', ({ margin }) => money(margin), total.margin.lt(0))}
		${tile('Margin %', ({ marginPct }) => formatPercent(marginPct), total.margin.lt(0))}</dl>`;
}

export interface Labels {
	/** Names the days that the month is compared with, such as "October". */
	before: string;
	nameOf(customer: string): string | undefined;
}

export function marginSection(margins: Margins, labels: Labels): Markup {
	const { currency, days } = margins;
	const customers = margins.customers.map((row) => ({
		...row,
		label: labels.nameOf(row.id) ?? row.id,
		title: row.id,
	}));
	const models = margins.models.map((row) => ({ ...row, label: row.id }));
	const usedDays = days
		.filter(({ revenue, cost }) => !revenue.isZero() || !cost.isZero())
		.map((day) => ({ ...day, label: formatTime(day.timeMs, 'ccc d LLL') }));
	return markup`<section class="margins"><h2>Billed usage in ${currency}</h2>
		${tiles(margins, labels.before)}
		<div class="card"><div class="spread"><h3>By day</h3>${legend(days)}</div>
		${dayChart(days, currency)}${fullTable('Day', usedDays, currency)}</div>
		<div class="pair">${breakdown('Customer', customers, currency)}${breakdown('Model', models, currency)}</div>
		</section>`;
}
