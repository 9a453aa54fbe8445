// billing_history reaches further back than the receipts. What they do not cover goes into the journal.
import { groupBy } from '../../collections';
import { sum } from '../../decimal';
import { DAY_MS, toDay } from '../../time';
import { fromColumns, toColumns } from '../books/codec';
import { DAYS, type Entry } from '../books/entries';
import { transact, type Transaction } from '../books/transaction';
import { type Sale, sell } from '../format-1/revenue';
import { decodeUsage, rowsInForce } from '../format-1/stored-day';
import { HISTORY } from '../format-1/tables';
import type { Ledger } from '../ledger';
import { HISTORY_RETENTION_MS } from '../limits';
import { attempt, BillingError } from '../../errors';

const DECIMALS = 15;

/** 0.1's history has neither a subscription nor a table. */
export const isFromHistory = ({ table, subscription }: Entry): boolean =>
	table === 0 && !subscription;

const lineOf = (
	customer: string,
	{ model, tokenType, currency }: Omit<Sale['rate'], 'costPer1k' | 'pricePer1k'>,
) => JSON.stringify([customer, model, tokenType, currency]);

/** It replaces what an earlier call added, so nothing counts twice. */
async function fillDay(transaction: Transaction, timeMs: number, sales: Sale[]): Promise<void> {
	const page = await transaction.open(DAYS, toDay(timeMs), {
		fromMs: timeMs,
		toMs: timeMs + DAY_MS - 1,
	});
	const entries = fromColumns(page).filter((entry) => !isFromHistory(entry));
	const known = groupBy(entries, (entry) => lineOf(entry.customer, entry));
	for (const [line, same] of groupBy(sales, ({ customer, rate }) => lineOf(customer, rate))) {
		const whole = sum(same.map(({ quantity }) => quantity));
		const rest = whole.minus(sum(known.get(line)?.map(({ quantity }) => quantity) ?? []));
		if (rest.lte(0)) continue;
		const shareOf = (field: 'cost' | 'revenue') =>
			sum(same.map((sale) => sale[field]))
				.times(rest)
				.div(whole)
				.toDecimalPlaces(DECIMALS)
				.toFixed();
		const [
			{
				customer,
				rate: { model, tokenType, currency },
			},
		] = same;
		entries.push({
			...{ customer, timeMs, subscription: '', periodStartMs: 0, table: 0, model, tokenType },
			...{ quantity: rest.toFixed(), currency, cost: shareOf('cost'), amount: shareOf('revenue') },
		});
	}
	Object.assign(page, toColumns(entries));
}

/** A month at a time, over which 0.1's report counted tiers. */
export async function adoptHistory(ledger: Ledger): Promise<void> {
	const { store } = ledger;
	const oldest = toDay(ledger.now() - HISTORY_RETENTION_MS);
	const months = new Set<string>();
	for (let ms = Date.parse(oldest); ms <= ledger.now(); ms += DAY_MS)
		months.add(toDay(ms).slice(0, 7));
	if ((await store.find(HISTORY, [], { limit: 1 })).length === 0) return;
	for (const month of months) {
		const rows = await store.find(HISTORY, [
			['day', 'gte', `${month}-01`],
			['day', 'lte', `${month}-31`],
		]);
		const lines = [...rowsInForce(rows).values()].flatMap((row) => {
			const read = attempt(() => decodeUsage(row));
			return read instanceof BillingError ? [] : read;
		});
		if (lines.length === 0) continue;
		const days = groupBy(sell(lines), ({ timeMs }) => timeMs);
		await transact(ledger, async (transaction) => {
			for (const [timeMs, sales] of days) await fillDay(transaction, timeMs, sales);
		});
	}
}
