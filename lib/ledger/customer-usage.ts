import { groupBy } from '../collections';
import { sum } from '../decimal';
import { DAY_MS, startOfDay, toIso } from '../time';
import { openAccount } from './books/account-pages';
import { DAYS, type Entry, readEntries } from './books/entries';
import { HOLDS } from './books/holds';
import { inspect } from './books/transaction';
import { readCustomers } from './customers';
import { summariseHolds } from './held';
import { currentPeriod, runningTab } from './invoicing/standing';
import type { Ledger } from './ledger';
import { LEAD_IN_MS } from './limits';

const totalOf = (entries: Entry[], field: 'quantity' | 'cost' | 'amount') =>
	sum(entries.map((entry) => entry[field])).toFixed();

/** By model and token type. `is_stated_cost` marks a quantity that is a gateway's cost, and not tokens. */
export const summariseUsage = (entries: Entry[]) =>
	[...groupBy(entries, (entry) => `${entry.label ?? entry.model}\n${entry.tokenType}`).values()]
		.map((same) => ({
			model: same[0].label ?? same[0].model,
			token_type: same[0].tokenType,
			quantity: totalOf(same, 'quantity'),
			amount: totalOf(same, 'amount'),
			cost: totalOf(same, 'cost'),
			...(same[0].label && { is_stated_cost: true }),
		}))
		.filter(({ quantity, amount }) => quantity !== '0' || amount !== '0');

function calendarMonth(now: number) {
	const date = new Date(now);
	const start = (later: number) => Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + later);
	return { startMs: start(0), endMs: start(1) };
}

/**
 * What a customer has used up to the last run, by model and token type: in their current billing
 * period, or in whole UTC days. `name` is a Stripe customer, or a name from the customer table.
 */
export async function getCustomerUsage(
	ledger: Ledger,
	name: string,
	days?: { fromMs: number; toMs: number },
) {
	const customer = name.startsWith('cus_')
		? name
		: ((await readCustomers(ledger)).byRef.get(name) ?? name);
	return await inspect(ledger, async (transaction) => {
		const { now } = transaction;
		const account = await openAccount(transaction, customer);
		const tab = days ? undefined : runningTab(account?.tabs, now);
		const current = tab && { tab, period: currentPeriod(tab, now) };
		const { startMs, endMs } = days
			? { startMs: startOfDay(days.fromMs), endMs: startOfDay(days.toMs + DAY_MS - 1) }
			: (current?.period ?? calendarMonth(now));
		const span = current
			? { fromMs: startOfDay(Math.min(startMs, now) - LEAD_IN_MS), toMs: endMs }
			: { fromMs: startMs, toMs: endMs };
		const entries = (await readEntries(transaction, DAYS, { ...span, customer })).filter(
			(entry) =>
				!current || (entry.subscription === current.tab.id && entry.periodStartMs === startMs),
		);
		const holds = (await transaction.open(HOLDS)).filter((hold) => hold.customer === customer);
		const waiting = await ledger.store.find(ledger.tables.inbox, [['customer', 'eq', name]]);
		return {
			stripe_customer_id: customer,
			amount: totalOf(entries, 'amount'),
			currency: entries[0]?.currency ?? current?.tab.currency ?? null,
			cost: totalOf(entries, 'cost'),
			from: toIso(startMs),
			to: toIso(endMs),
			subscription_id: current?.tab.id ?? null,
			usage: summariseUsage(entries),
			held: summariseHolds(holds),
			records_waiting: waiting.reduce((total, row) => total + row.records, 0),
		};
	});
}
