import { nameIn } from '../../../ledger/books/directory';
import { roundToMinorUnit } from '../../../pricing/currency';
import { formatMonth, monthName, parseMonth } from '../../calendar';
import { formatMoney } from '../../format';
import { nameOfComparable } from '../../margins';
import { type MonthReport, readMonthReports, STAGES, type Stages } from '../../month-report';
import { hrefOf, link } from '../../page/controls';
import { marginCharts, marginTiles, monthLinks } from '../../page/margin-parts';
import { type Markup, markup } from '../../page/markup';
import { heading } from '../frame';
import type { Page, Visit } from '../visit';

const MAX_ROWS = 200;

const STAGE_NAMES: Record<keyof Stages, string> = {
	invoiced: 'Invoiced',
	toBeInvoiced: 'To be invoiced',
	notInvoiced: 'On no invoice',
	notCompared: 'Not compared with invoices',
};

const NOTES = markup`<footer><h2>What the figures mean</h2>
	<p><b>Revenue</b> is what usage is charged at, after tiers, included and free tokens, voids and corrections. It is before
	monthly fees, credit, discounts, tax and Stripe's fees. <b>Invoiced</b> is the part on invoices that Stripe has finalised
	and the ledger has checked, whether or not they are paid. <b>On no invoice</b> is what is held, was written off,
	was settled in a prepaid balance or was lost to rounding. A billing period that spans two months is shared between them.
	Periods that ended over 100 days ago, and usage that release 0.1 billed, are not compared.</p>
	<p><b>Cost</b> is the provider's cost plus overhead, that of free customers included. <b>Margin</b> is revenue less cost.
	Usage counts on the UTC day when it happened. Usage that waits for a price, a customer or a subscription is in no figure.
	Each figure is rounded on its own.</p></footer>`;

function stagesLine({ stages, currency }: MonthReport): Markup {
	const shown = STAGES.filter(
		(stage, index) => index < 2 || !roundToMinorUnit(stages[stage], currency).isZero(),
	);
	return markup`<dl class="card stages">${shown.map(
		(stage) =>
			markup`<div><dt>${STAGE_NAMES[stage]}</dt><dd>${formatMoney(stages[stage], currency)}</dd></div>`,
	)}</dl>`;
}

export async function marginsPage({ ledger, query }: Visit): Promise<Page> {
	const now = ledger.now();
	const month = parseMonth(query.month, now);
	const { reports, directory } = await readMonthReports(ledger, month);
	const labels = {
		before: nameOfComparable(month, now),
		nameOf: (customer: string) => nameIn(directory, customer),
		hrefOf: (id: string) => hrefOf({ page: 'customer', id }),
		limit: MAX_ROWS,
	};
	const section = (report: MonthReport) =>
		markup`<section class="margins">${reports.length > 1 && markup`<h2>In ${report.currency}</h2>`}
			${marginTiles(report, labels)}${stagesLine(report)}${marginCharts(report, labels)}</section>`;
	const csv = (by: string) => link({ csv: 'margins', month: formatMonth(month), by }, `by ${by}`);
	const body = [
		heading(
			markup`Margins <span>${monthName(month)}</span>`,
			reports.length > 0 &&
				markup`Download CSV ${csv('customer')}, ${csv('model')} or ${csv('day')}`,
			monthLinks(month, now, { page: 'margins' }),
		),
		reports.length > 0
			? reports.map(section)
			: markup`<section class="card empty"><h2>No usage in ${monthName(month)}</h2><p>Usage shows here once a run has billed it.</p></section>`,
		NOTES,
	];
	return { title: `Margins, ${monthName(month)}`, body };
}
