// A month's margins as rows, for a node's items and for the CSV file.
import type { Decimal } from '../decimal';
import { badField } from '../errors';
import { contactIn } from '../ledger/books/directory';
import type { Ledger } from '../ledger/ledger';
import { toDay } from '../time';
import { formatMonth, type Period } from './calendar';
import type { Figures } from './margins';
import { readMonthReports, type Stages } from './month-report';

const FIGURES = ['revenue', 'cost', 'margin', 'margin_pct', 'currency'];
const STAGES = ['invoiced', 'to_be_invoiced', 'not_invoiced', 'not_compared'];

export const MARGIN_COLUMNS = {
	month: ['month', ...FIGURES, ...STAGES],
	customer: ['customer_name', ...FIGURES, ...STAGES, 'stripe_customer_id', 'month'],
	model: ['model', ...FIGURES, 'month'],
	day: ['day', ...FIGURES],
};

export type Grouping = keyof typeof MARGIN_COLUMNS;

export function parseGrouping(value: unknown): Grouping {
	const known = Object.keys(MARGIN_COLUMNS);
	if (known.includes(String(value))) return value as Grouping;
	throw badField('The grouping', value, 'is unknown', `Use one of ${known.join(', ')}.`);
}

/** Finer than a cent, so that many small rows still add up to their total. */
const text = (amount: Decimal) => amount.toDecimalPlaces(6).toFixed();

const stageCells = (stages: Stages) => ({
	invoiced: text(stages.invoiced),
	to_be_invoiced: text(stages.toBeInvoiced),
	not_invoiced: text(stages.notInvoiced),
	not_compared: text(stages.notCompared),
});

export async function getMargins(ledger: Ledger, period: Period, by: Grouping) {
	const { reports, directory } = await readMonthReports(ledger, period);
	const month = formatMonth(period);
	return reports.flatMap((report): Array<Record<string, string | null>> => {
		const cells = ({ revenue, cost, margin, marginPct }: Figures) => ({
			revenue: text(revenue),
			cost: text(cost),
			margin: text(margin),
			margin_pct: marginPct?.toFixed(2) ?? null,
			currency: report.currency,
		});
		if (by === 'month') return [{ month, ...cells(report.total), ...stageCells(report.stages) }];
		if (by === 'day') return report.days.map((row) => ({ day: toDay(row.timeMs), ...cells(row) }));
		if (by === 'model')
			return report.models.map((row) => ({ model: row.id, ...cells(row), month }));
		return report.customers.map((row) => ({
			customer_name: contactIn(directory, row.id)?.name || null,
			...cells(row),
			...stageCells(report.stagesOf(row.id)),
			stripe_customer_id: row.id,
			month,
		}));
	});
}
