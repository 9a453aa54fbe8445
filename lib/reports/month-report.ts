// A month's revenue, cost and margin, and how much of the revenue is on a finalised invoice.
import { groupBy } from '../collections';
import { Decimal, sum, ZERO } from '../decimal';
import type { Tab } from '../ledger/books/accounts';
import { openDirectory } from '../ledger/books/directory';
import {
	type CustomerSums,
	type Month,
	monthKeyOf,
	readMonths,
	type Sums,
} from '../ledger/books/months';
import { openState, type State } from '../ledger/books/state';
import { inspect } from '../ledger/books/transaction';
import { UNCHECKED } from '../ledger/invoicing/lines';
import { type Standing, standingsOf } from '../ledger/invoicing/standing';
import type { Ledger } from '../ledger/ledger';
import { formatMonth, type Period, within } from './calendar';
import {
	byMostCustomers,
	comparablePeriod,
	daysOf,
	figuresOf,
	type Margins,
	monthBefore,
	sharesOf,
} from './margins';

/** Where revenue stands. The four add up to it. */
export const STAGES = ['invoiced', 'toBeInvoiced', 'notInvoiced', 'notCompared'] as const;
export type Stages = Record<(typeof STAGES)[number], Decimal>;

export interface MonthReport extends Margins {
	stages: Stages;
	stagesOf(customer: string): Stages;
}

const NONE: Stages = { invoiced: ZERO, toBeInvoiced: ZERO, notInvoiced: ZERO, notCompared: ZERO };

const together = (all: Stages[]): Stages =>
	Object.fromEntries(STAGES.map((stage) => [stage, sum(all.map((one) => one[stage]))])) as Stages;

const saleOf = <T extends Sums>(row: T) => ({
	...row,
	revenue: new Decimal(row.amount),
	cost: new Decimal(row.cost),
});

/** A period that spans two months is shared between them by its usage in each. */
function stagesIn(
	row: CustomerSums & { revenue: Decimal },
	month: Period,
	standing?: Standing,
): Stages {
	const { revenue } = row;
	if (!standing) return { ...NONE, notCompared: revenue };
	const { due, startMs } = standing.period;
	const shareOf = (whole: Decimal) => {
		if (due === '0') return monthKeyOf(startMs) === formatMonth(month) ? whole : ZERO;
		if (whole.isZero() || due === row.amount) return whole;
		return whole.eq(due) ? revenue : whole.times(revenue).div(due).toDecimalPlaces(15);
	};
	const [invoiced, toBeInvoiced] = [shareOf(standing.invoiced), shareOf(standing.toBeInvoiced)];
	const placed = sum([invoiced, toBeInvoiced]);
	const notInvoiced = placed.eq(revenue) ? ZERO : revenue.minus(placed);
	return { ...NONE, invoiced, toBeInvoiced, notInvoiced };
}

function reportsOf(state: State, month: Period, stored: Month[]): MonthReport[] {
	const {
		customers = [],
		models = [],
		days = [],
	} = stored.find(({ key }) => key === formatMonth(month)) ?? {};
	const earlier = within(
		stored.flatMap((one) => one.days),
		comparablePeriod(month, state.now),
	);
	const standings = new Map<Tab, Standing[]>();
	const standingOf = ({ customer, subscription, periodStartMs }: CustomerSums) => {
		const tab = state.accounts.tab(customer, subscription);
		if (!tab || tab.id === UNCHECKED) return undefined;
		if (!standings.has(tab)) standings.set(tab, standingsOf(state, tab));
		return standings.get(tab)!.find(({ period }) => period.startMs === periodStartMs);
	};
	return [...groupBy(customers, (row) => row.currency)].map(([currency, rows]) => {
		const own = <T extends Sums>(all: T[]) =>
			all.filter((row) => row.currency === currency).map(saleOf);
		const sales = own(rows);
		const stagesOf = (some: typeof sales) =>
			together(some.map((row) => stagesIn(row, month, standingOf(row))));
		const byCustomer = groupBy(sales, (row) => row.customer);
		return {
			currency,
			total: figuresOf(own(days)),
			before: figuresOf(own(earlier)),
			customers: sharesOf(sales, (row) => row.customer),
			models: sharesOf(own(models), (row) => row.model || 'Changes of included tokens'),
			days: daysOf(own(days), month),
			stages: stagesOf(sales),
			stagesOf: (customer) => stagesOf(byCustomer.get(customer) ?? []),
		};
	});
}

/** One report for each currency. Usage counts in the UTC month in which it happened. */
export const readMonthReports = (ledger: Ledger, month: Period) =>
	inspect(ledger, async (transaction) => {
		const span = { fromMs: monthBefore(month).startMs, toMs: month.endMs - 1 };
		const [state, stored, directory] = await Promise.all([
			openState(transaction),
			readMonths(transaction, span),
			openDirectory(transaction),
		]);
		return { reports: reportsOf(state, month, stored).sort(byMostCustomers), directory };
	});
