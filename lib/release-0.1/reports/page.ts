import { formatMinute, monthName, type Period } from '../../reports/calendar';
import { type Margins, nameOfComparable } from '../../reports/margins';
import { documentOf } from '../../reports/page/document';
import {
	type Labels,
	marginCharts,
	marginTiles,
	monthLinks,
} from '../../reports/page/margin-parts';
import { type Markup, markup } from '../../reports/page/markup';
import { unbilledSection, warningSection } from './sections';
import type { Unbilled } from './unbilled';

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

const noUsage = (month: Period): Markup =>
	markup`<section class="card empty"><h2>No billed usage in ${monthName(month)}</h2>
		<p>Usage appears here once the hourly workflow has posted it to Stripe.</p></section>`;

export function renderPage(report: Report): string {
	const { title, month, now, margins, nameOf } = report;
	const labels = { before: nameOfComparable(month, now), nameOf };
	const section = (one: Margins) =>
		markup`<section class="margins"><h2>Billed usage in ${one.currency}</h2>
			${marginTiles(one, labels)}${marginCharts(one, labels)}</section>`;
	const body = markup`<header class="spread"><div><h1>${title} <span>${monthName(month)}</span></h1>
		<p>As of ${formatMinute(now)}</p></div>${monthLinks(month, now)}</header>
		<main>${report.unbilled && unbilledSection(report.unbilled)}${warningSection(report.warnings)}
		${margins.length > 0 ? margins.map(section) : noUsage(month)}</main>
		${NOTES}`;
	return documentOf(`${title}, ${monthName(month)}`, body);
}
