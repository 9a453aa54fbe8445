// The journal of rated usage: by the hour for some weeks, and by the day for two years.
import { chunk, groupBy } from '../../collections';
import { sum } from '../../decimal';
import { DAY_MS, startOfDay, toIso } from '../../time';
import { RECORDS_PER_PAGE } from '../limits';
import { type Columns, fromColumns, rowsWith, toColumns } from './codec';
import { addToMonths } from './months';
import type { Kind, Span, Transaction } from './transaction';

/** One customer's use of one price in one hour or day. Usage that is voided gets a negative entry. */
export interface Entry {
	customer: string;
	/** The start of the UTC hour or day. */
	timeMs: number;
	/** Blank where the usage goes on no invoice. */
	subscription: string;
	periodStartMs: number;
	table: number;
	model: string;
	/** The real model, where the price stands for many. */
	label?: string;
	tokenType: string;
	quantity: string;
	currency: string;
	/** Provider cost and overhead. */
	cost: string;
	/** What it added to the period's due amount, after tiers and included and free tokens. */
	amount: string;
}

export const HOURS: Kind<Columns<Entry>> = { name: 'hours', empty: () => toColumns([]) };
export const DAYS: Kind<Columns<Entry>> = { name: 'days', empty: () => toColumns([]) };

const lineOf = (entry: Entry): string =>
	[
		entry.customer,
		entry.timeMs,
		entry.subscription,
		entry.periodStartMs,
		entry.table,
		entry.currency,
		entry.tokenType,
		entry.model,
		entry.label,
	].join('\n');

/** One entry for each line, without those that come to nothing. */
export const netEntries = (entries: Entry[]): Entry[] =>
	[...groupBy(entries, lineOf).values()]
		.map((same): Entry => {
			if (same.length === 1) return same[0];
			const total = (field: 'quantity' | 'cost' | 'amount') =>
				sum(same.map((entry) => entry[field])).toFixed();
			return {
				...same[0],
				quantity: total('quantity'),
				cost: total('cost'),
				amount: total('amount'),
			};
		})
		.filter(({ quantity, amount }) => quantity !== '0' || amount !== '0');

export async function addToDays(transaction: Transaction, entries: Entry[]): Promise<void> {
	for (const [timeMs, ofDay] of groupBy(entries, (entry) => startOfDay(entry.timeMs))) {
		const span = { fromMs: timeMs, toMs: timeMs + DAY_MS - 1 };
		const day = await transaction.open(DAYS, toIso(timeMs).slice(0, 10), span);
		const added = ofDay.map((entry) => ({ ...entry, timeMs }));
		Object.assign(day, toColumns(netEntries([...fromColumns(day), ...added])));
	}
	await addToMonths(transaction, entries);
}

export async function addEntries(transaction: Transaction, entries: Entry[]): Promise<void> {
	for (const part of chunk(entries, RECORDS_PER_PAGE)) {
		const times = part.map(({ timeMs }) => timeMs);
		transaction.add(HOURS, transaction.newKey(), toColumns(part), {
			fromMs: Math.min(...times),
			toMs: Math.max(transaction.now, ...times),
		});
	}
	await addToDays(transaction, entries);
}

/** The entries that start from `fromMs` and before `toMs`, of one customer or of all. */
export async function readEntries(
	transaction: Transaction,
	kind: typeof HOURS,
	{ fromMs, toMs, customer }: Span & { customer?: string },
): Promise<Entry[]> {
	const entries: Entry[] = [];
	for await (const { value } of transaction.scan(kind, { fromMs, toMs })) {
		for (const entry of fromColumns(customer ? rowsWith(value, 'customer', customer) : value)) {
			if (entry.timeMs >= fromMs && entry.timeMs < toMs) entries.push(entry);
		}
	}
	return kind === HOURS ? netEntries(entries) : entries;
}
