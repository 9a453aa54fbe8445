import { groupBy } from '../collections';
import { Decimal, sum } from '../decimal';
import type { Tab } from '../ledger/books/accounts';
import { type Contact, contactIn, openDirectory } from '../ledger/books/directory';
import { type CustomerSums, monthKeyOf, readMonths } from '../ledger/books/months';
import { openState, type State } from '../ledger/books/state';
import { inspect } from '../ledger/books/transaction';
import { findCustomerRows, ownerOf } from '../ledger/customers';
import { currentPeriod, nextInvoiceOf, runningTab } from '../ledger/invoicing/standing';
import type { Ledger } from '../ledger/ledger';
import { LEAD_IN_MS } from '../ledger/limits';
import { hasNoCard } from '../ledger/manage/payment-alerts';
import { isTraceRef } from '../ledger/take/links';
import { marginPct } from '../pricing/margin';
import type { StripeClient } from '../stripe/client';
import { toIso } from '../time';
import { calendarMonth } from './calendar';
import { findInStripe, isMatch } from './find-customers';

export type Status =
	| 'active'
	| 'trial'
	| 'ending'
	| 'payment_failed'
	| 'no_card'
	| 'free'
	| 'cancelled'
	| 'not_subscribed';

export function statusOf(
	tabs: Tab[],
	contact: Contact | undefined,
	isFree: boolean,
	now: number,
): Status {
	const tab = runningTab(tabs, now);
	if (tab?.overdueSinceMs) return 'payment_failed';
	if (isFree) return 'free';
	if (!tab) return tabs.some(({ endedMs }) => endedMs) ? 'cancelled' : 'not_subscribed';
	if (hasNoCard(tab, contact)) return 'no_card';
	return tab.status === 'trialing' ? 'trial' : tab.cancelAtMs ? 'ending' : 'active';
}

/** Each customer's sums in their billing period, or else in this calendar month. */
async function readSums({ accounts, transaction, now }: State) {
	const starts = accounts.tabs().map(([tab]) => (tab.endedMs ? now : tab.periodStartMs || now));
	const fromMs = starts.reduce((a, b) => Math.min(a, b), now) - LEAD_IN_MS;
	const months = await readMonths(transaction, { fromMs });
	const byCustomer = (rows: CustomerSums[] = []) => groupBy(rows, (row) => row.customer);
	const all = byCustomer(months.flatMap((month) => month.customers));
	const thisMonth = byCustomer(months.find(({ key }) => key === monthKeyOf(now))?.customers);
	return {
		customers: [...all.keys()],
		of(customer: string, tab?: Tab): CustomerSums[] {
			if (!tab) return thisMonth.get(customer) ?? [];
			const { startMs } = currentPeriod(tab, now);
			const isOwn = (row: CustomerSums) =>
				row.subscription === tab.id && row.periodStartMs === startMs;
			return (all.get(customer) ?? []).filter(isOwn);
		},
	};
}

export interface ListQuery {
	/** Part of a name, email address or ID, or a whole gateway name. */
	search?: string;
	skip?: number;
	limit?: number;
}

/** Those who spend most come first. The figures are as of the last run. */
export async function listCustomers(
	ledger: Ledger,
	stripe: StripeClient | undefined,
	{ search = '', skip = 0, limit = Infinity }: ListQuery = {},
) {
	const [found, freeRows, namedRows] = await Promise.all([
		findInStripe(stripe, search),
		ledger.store.find(ledger.tables.customers, [['free', 'eq', true]]),
		search ? findCustomerRows(ledger, search) : [],
	]);
	const [free, named] = [new Set(freeRows.map(ownerOf)), new Set(namedRows.map(ownerOf))];
	return await inspect(ledger, async (transaction) => {
		const [state, directory] = await Promise.all([
			openState(transaction),
			openDirectory(transaction),
		]);
		const { accounts, holds, tables, now } = state;
		const sums = await readSums(state);
		const known = { contacts: { ...directory.contacts, ...found.contacts } };
		const held = holds.filter(({ cause }) => cause !== 'no_customer').map((one) => one.customer);
		const ids = [
			accounts.all().map((one) => one.customer),
			sums.customers,
			held,
			[...free],
			[...named],
			Object.keys(found.contacts),
		];
		const matching = [...new Set(ids.flat())]
			.filter((id) => id && !isTraceRef(id))
			.filter((id) => !search || named.has(id) || isMatch(search, id, contactIn(known, id)))
			.map((id) => {
				const tabs = accounts.get(id)?.tabs ?? [];
				const tab = runningTab(tabs, now);
				const rows = sums.of(id, free.has(id) ? undefined : tab);
				const order = rows.reduce((total, row) => total + Number(row.amount), 0);
				return { id, tabs, tab, rows, order, contact: contactIn(known, id) };
			})
			.sort((a, b) => b.order - a.order || b.rows.length - a.rows.length || (a.id < b.id ? -1 : 1));

		const fallback = tables.isEmpty ? null : tables.bookOf(tables.latest).currency;
		const customers = matching.slice(skip, skip + limit).map(({ id, tabs, tab, rows, contact }) => {
			const [amount, cost] = [sum(rows.map((row) => row.amount)), sum(rows.map((row) => row.cost))];
			const period = tab && !free.has(id) ? currentPeriod(tab, now) : calendarMonth(now);
			return {
				customer_name: contact?.name || null,
				status: statusOf(tabs, contact, free.has(id), now),
				amount: amount.toFixed(),
				next_invoice: tab ? nextInvoiceOf(state, tab).toFixed() : null,
				cost: cost.toFixed(),
				margin: amount.minus(cost).toFixed(),
				margin_pct: marginPct(amount.minus(cost), amount),
				currency: rows[0]?.currency ?? tab?.currency ?? fallback,
				stripe_customer_id: id,
				email: contact?.email ?? null,
				subscription_id: tab?.id ?? null,
				flat_fee: tab ? new Decimal(tab.fee ?? 0).toFixed() : null,
				period_start: toIso(period.startMs),
				period_end: toIso(period.endMs),
			};
		});
		return { customers, total: matching.length, failure: found.failure };
	});
}

export type ListedCustomer = Awaited<ReturnType<typeof listCustomers>>['customers'][number];
