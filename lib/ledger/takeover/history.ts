// billing_history reaches further back than the receipts. What they do not cover goes into the journal.
import { groupBy } from '../../collections';
import { sum, ZERO } from '../../decimal';
import { attempt, BillingError } from '../../errors';
import { DAY_MS, toDay } from '../../time';
import { addToDays, DAYS, type Entry, readEntries } from '../books/entries';
import { transact, type Transaction } from '../books/transaction';
import { type Sale, sell } from '../format-1/revenue';
import { decodeUsage, rowsInForce } from '../format-1/stored-day';
import { HISTORY } from '../format-1/tables';
import type { Ledger } from '../ledger';
import { HISTORY_RETENTION_MS } from '../limits';

const DECIMALS = 15;

/** 0.1's history has neither a subscription nor a table. */
const isFromHistory = ({ table, subscription }: Entry): boolean => table === 0 && !subscription;

const lineOf = (
	customer: string,
	{ model, tokenType, currency }: Omit<Sale['rate'], 'costPer1k' | 'pricePer1k'>,
) => JSON.stringify([customer, model, tokenType, currency]);

/** They take back what an earlier call added, so nothing counts twice. */
async function entriesFor(
	transaction: Transaction,
	timeMs: number,
	sales: Sale[],
): Promise<Entry[]> {
	const stored = await readEntries(transaction, DAYS, {
		fromMs: timeMs,
		toMs: timeMs + DAY_MS - 1,
	});
	const known = groupBy(
		stored.filter((entry) => !isFromHistory(entry)),
		(entry) => lineOf(entry.customer, entry),
	);
	const minus = (value: string) => ZERO.minus(value).toFixed();
	const entries = stored.filter(isFromHistory).map((entry) => ({
		...entry,
		...{ quantity: minus(entry.quantity), cost: minus(entry.cost), amount: minus(entry.amount) },
	}));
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
	return entries;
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
			const entries: Entry[][] = [];
			for (const [timeMs, sales] of days)
				entries.push(await entriesFor(transaction, timeMs, sales));
			await addToDays(transaction, entries.flat());
		});
	}
}
