// The journal summed three ways for each UTC month, so that a report need not read every entry.
import { groupBy } from '../../collections';
import { sum } from '../../decimal';
import { startOfDay, toIso } from '../../time';
import { type Columns, fromColumns, toColumns } from './codec';
import type { Kind, Span, Transaction } from './transaction';

export interface Sums {
	currency: string;
	amount: string;
	cost: string;
}

/** One customer's usage of one billing period, as far as it falls in the month. */
export interface CustomerSums extends Sums {
	customer: string;
	subscription: string;
	periodStartMs: number;
}

interface Stored {
	customers: Columns<CustomerSums>;
	models: Array<Sums & { model: string }>;
	days: Array<Sums & { timeMs: number }>;
}

export type Month = Omit<Stored, 'customers'> & { key: string; customers: CustomerSums[] };

export const MONTHS: Kind<Stored> = {
	name: 'months',
	empty: () => ({ customers: toColumns([]), models: [], days: [] }),
};

type Added = CustomerSums & { timeMs: number; model: string; label?: string };

export const monthKeyOf = (ms: number): string => toIso(ms).slice(0, 7);

function merged<T extends Sums>(rows: T[], keyOf: (row: T) => unknown): T[] {
	return [...groupBy(rows, (row) => `${row.currency} ${keyOf(row)}`).values()].map((same) => {
		const [first] = same;
		if (same.length === 1) return first;
		const total = (field: 'amount' | 'cost') => sum(same.map((row) => row[field])).toFixed();
		return { ...first, amount: total('amount'), cost: total('cost') };
	});
}

function add(month: Stored, entries: Added[]): void {
	const sumsOf = ({ currency, amount, cost }: Added) => ({ currency, amount, cost });
	const customers = entries.map((entry) => {
		const { customer, subscription, periodStartMs } = entry;
		return { customer, subscription, periodStartMs, ...sumsOf(entry) };
	});
	const models = entries.map((entry) => ({ model: entry.label ?? entry.model, ...sumsOf(entry) }));
	const days = entries.map((entry) => ({ timeMs: startOfDay(entry.timeMs), ...sumsOf(entry) }));
	month.customers = toColumns(
		merged(
			[...fromColumns(month.customers), ...customers],
			(row) => `${row.subscription} ${row.periodStartMs} ${row.customer}`,
		),
	);
	month.models = merged([...month.models, ...models], (row) => row.model);
	month.days = merged([...month.days, ...days], (row) => row.timeMs);
}

export async function addToMonths(transaction: Transaction, entries: Added[]): Promise<void> {
	for (const [key, ofMonth] of groupBy(entries, (entry) => monthKeyOf(entry.timeMs))) {
		const start = new Date(key);
		const toMs = Date.UTC(start.getUTCFullYear(), start.getUTCMonth() + 1) - 1;
		add(await transaction.open(MONTHS, key, { fromMs: start.getTime(), toMs }), ofMonth);
	}
}

/** The months that touch a span. */
export async function readMonths(transaction: Transaction, span: Partial<Span>): Promise<Month[]> {
	const months: Month[] = [];
	for await (const { key, value } of transaction.scan(MONTHS, span)) {
		months.push({ ...value, key, customers: fromColumns(value.customers) });
	}
	return months;
}
