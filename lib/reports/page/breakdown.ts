import type { Decimal } from '../../decimal';
import { count } from '../../wording';
import { formatMoney, formatPercent } from '../format';
import { type Figures, figuresOf } from '../margins';
import { largestOf, rowBar } from './charts';
import { type Markup, markup } from './markup';

const TOP_ROWS = 8;
const WORST_ROWS = 5;

export interface Row extends Figures {
	label: string;
	/** Shown on hover, such as a customer's Stripe ID. */
	title?: string;
	href?(): string;
}

function tableRow(row: Row, currency: string, fullBar?: Decimal): Markup {
	const money = (amount: Decimal) => formatMoney(amount, currency);
	const label = markup`<bdi${row.title && markup` title="${row.title}"`}>${row.label}</bdi>`;
	return markup`<tr${row.margin.lt(0) && markup` class="losing"`}>
		<th scope="row">${row.href ? markup`<a href="${row.href()}">${label}</a>` : label}${fullBar && rowBar(row, fullBar)}</th>
		<td>${money(row.revenue)}</td><td>${money(row.cost)}</td>
		<td class="gain">${money(row.margin)}</td><td class="share">${formatPercent(row.marginPct)}</td></tr>`;
}

function table(heading: string, caption: string, rows: Markup[]): Markup {
	const columns = [heading, 'Revenue', 'Cost', 'Margin', '%'];
	return markup`<div class="scroll" role="region" aria-label="${caption}" tabindex="0"><table>
		<thead><tr>${columns.map((name) => markup`<th scope="col">${name}</th>`)}</tr></thead>
		<tbody>${rows}</tbody></table></div>`;
}

/** The rows, folded away until they are asked for. */
export function fullTable(
	heading: string,
	rows: Row[],
	currency: string,
	limit = Infinity,
): Markup {
	const which = rows.length > limit ? `The first ${limit} of ` : rows.length > 1 ? 'All ' : '';
	const summary = which + count(rows.length, heading.toLowerCase());
	const body = rows.slice(0, limit).map((row) => tableRow(row, currency));
	return markup`<details><summary>${summary}</summary>
		${table(heading, `${summary}, in ${currency}`, body)}</details>`;
}

/** The largest rows, and the worst losses among the rest, which must not hide behind a click. */
function leadingRows(rows: Row[]): Row[] {
	if (rows.length <= TOP_ROWS + 1) return rows;
	const losing = rows.slice(TOP_ROWS).filter(({ margin }) => margin.lt(0));
	losing.sort((a, b) => a.margin.comparedTo(b.margin));
	return [...rows.slice(0, TOP_ROWS), ...losing.slice(0, WORST_ROWS)];
}

/** A card for rows that come in falling order of revenue. */
export function breakdown(heading: string, rows: Row[], currency: string, limit?: number): Markup {
	const title = `By ${heading.toLowerCase()}`;
	const leading = leadingRows(rows);
	const others = rows.filter((row) => !leading.includes(row));
	const fullBar = largestOf(leading);
	const body = leading.map((row) => tableRow(row, currency, fullBar));
	if (others.length > 0) {
		body.push(tableRow({ label: count(others.length, 'other'), ...figuresOf(others) }, currency));
	}
	return markup`<div class="card"><h3>${title}</h3>
		${table(heading, `${title}, in ${currency}`, body)}
		${others.length > 0 && fullTable(heading, rows, currency, limit)}</div>`;
}
