import { calendarMonth, formatMonth, formatTime, type Period } from '../calendar';
import { type Margins, monthBefore } from '../margins';
import type { Unbilled } from '../unbilled';
import { documentOf } from './document';
import { type Markup, markup } from './markup';
import {
	type Labels,
	marginSection,
	TIME_FORMAT,
	unbilledSection,
	warningSection,
} from './sections';

export interface Report extends Pick<Labels, 'nameOf'> {
	title: string;
	month: Period;
	now: number;
	margins: Margins[];
	/** Absent where the inbox was not read, and the page then claims nothing about it. */
	unbilled?: Unbilled[];
	warnings: string[];
}

const NOTES = markup`<footer><h2>What the figures mean</h2>
	<p><b>Revenue</b> is the usage that Stripe accepted, at your prices when it was billed. It is before
	subscription fees, included tokens, credits, discounts, tax and Stripe's fees, so it is not the sum of
	your invoices, nor what was paid. Tiers are counted for each customer and price from the first of the
	month: for a customer whose billing period starts on another day, tiered revenue is an estimate.</p>
	<p><b>Cost</b> is the provider's cost plus overhead, from your price table. <b>Margin</b> is revenue
	less cost. Usage counts on the UTC day when it happened. Usage that is not billed yet is shown as it
	stands now, and is in no other figure. Each figure is rounded on its own.</p></footer>`;

const monthName = ({ startMs }: Period) => formatTime(startMs, 'LLLL yyyy');

function navigation(month: Period, now: number): Markup {
	const [before, after] = [monthBefore(month), calendarMonth(month.endMs)];
	return markup`<nav class="actions" aria-label="Months">
		<a class="button" rel="prev" href="?month=${formatMonth(before)}">‹ ${monthName(before)}</a>
		${after.startMs <= now && markup`<a class="button" rel="next" href="?month=${formatMonth(after)}">${monthName(after)} ›</a>`}</nav>`;
}

function beforeLabel(month: Period, now: number): string {
	const before = monthBefore(month);
	if (now >= month.endMs) return formatTime(before.startMs, 'LLLL');
	const lastDay = Math.min(new Date(now).getUTCDate(), new Date(before.endMs - 1).getUTCDate());
	return `${lastDay > 1 ? '1–' : ''}${lastDay} ${formatTime(before.startMs, 'LLL')}`;
}

const noUsage = (month: Period): Markup =>
	markup`<section class="card empty"><h2>No billed usage in ${monthName(month)}</h2>
		<p>Usage appears here once the hourly workflow has posted it to Stripe.</p></section>`;

export function renderPage(report: Report): string {
	const { title, month, now, margins, nameOf } = report;
	const labels = { before: beforeLabel(month, now), nameOf };
	const body = markup`<header class="spread"><div><h1>${title} <span>${monthName(month)}</span></h1>
		<p>As of ${formatTime(now, TIME_FORMAT)}</p></div>${navigation(month, now)}</header>
		<main>${report.unbilled && unbilledSection(report.unbilled)}${warningSection(report.warnings)}
		${margins.length > 0 ? margins.map((one) => marginSection(one, labels)) : noUsage(month)}</main>
		${NOTES}`;
	return documentOf(`${title}, ${monthName(month)}`, body);
}
