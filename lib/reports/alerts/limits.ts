// Customers who are near a budget, an allowance of tokens, or the end of their included tokens.
import { includedFor } from '../../billing/plans/included';
import { groupBy } from '../../collections';
import { Decimal, sum } from '../../decimal';
import { monthlyPeriodOf, spentIn } from '../../ledger/balance/limits';
import { addUp, spendByCustomer } from '../../ledger/balance/spending';
import type { Period } from '../../ledger/books/accounts';
import { type Alert, setAlerts } from '../../ledger/books/alerts';
import type { Entry } from '../../ledger/books/entries';
import { priceKey } from '../../ledger/books/price-tables';
import type { State } from '../../ledger/books/state';
import { type CustomerRow, ownerOf, rowsByOwner } from '../../ledger/customers';
import { currentPeriod, runningTab } from '../../ledger/invoicing/standing';
import { type Limit, limitIn, LIMITS } from '../../ledger/manage/settings';
import { DAY_MS, startOfDay } from '../../time';
import { calendarMonth, formatDay, type Period as Span } from '../calendar';
import { formatMoney, formatNumber } from '../format';

const THRESHOLDS = [50, 80, 100];

/** How much of one limit is used. */
interface Gauge {
	name: string;
	span: Span;
	used: Decimal;
	limit: Decimal;
	/** Set where it counts money. */
	currency?: string;
	unit?: string;
}

function alertOf(customer: string, gauge: Gauge): Alert[] {
	const { name, span, used, limit, currency, unit = 'tokens' } = gauge;
	const level = THRESHOLDS.findLast((percent) => used.times(100).gte(limit.times(percent)));
	if (!level) return [];
	const reading = currency
		? `${formatMoney(used, currency)} of ${formatMoney(limit, currency)}`
		: `${formatNumber(used.floor())} of ${formatNumber(limit)} ${unit}`;
	const isDay = span.endMs - span.startMs === DAY_MS;
	const [from, to] = [span.startMs, span.endMs].map(formatDay);
	const when = isDay ? `on ${from}` : `in the period from ${from} to ${to}`;
	const text = `${customer} has reached ${level}% of their ${name}: ${reading}, ${when}.`;
	// The key holds the limit, so that one that was raised is watched afresh.
	const key = `limit ${customer} ${name} ${span.startMs} ${limit}`;
	const amount = currency && used.toFixed();
	const fix = '';
	return [{ key, kind: 'limit', severity: 'notice', text, fix, customer, level, amount, currency }];
}

/** Each price includes its own tokens, so the fullest of them counts. */
function includedGauge({ tables }: State, period: Period): Gauge[] {
	if (period.included.length === 0 || period.isTrial) return [];
	return [...groupBy(period.usage, ([, model, type]) => priceKey(model, type)).values()]
		.flatMap((same): Gauge[] => {
			const [[table, model, type]] = same;
			const price = tables.price(tables.byId(table), model, type);
			const limit = new Decimal(price ? includedFor(period.included, price) : 0);
			const used = sum(same.map(([, , , quantity]) => quantity));
			const unit = `for ${model} ${type}`;
			return limit.isZero() ? [] : [{ name: 'included tokens', span: period, used, limit, unit }];
		})
		.sort((a, b) => b.used.div(b.limit).comparedTo(a.used.div(a.limit)))
		.slice(0, 1);
}

/** Counted as the check counts it, so a free customer's usage has its list price. */
async function spendOf(state: State, span: Span, customers: string[], free: Set<string>) {
	const wanted = new Set(customers);
	const isCounted = ({ customer, subscription }: Entry) =>
		wanted.has(customer) && !subscription === free.has(customer);
	const days = { fromMs: span.startMs, toMs: span.endMs - 1 };
	const spent =
		wanted.size > 0 && (await spendByCustomer(state.transaction, state.tables, days, isCounted));
	return (customer: string) => (spent && spent.get(customer)) || addUp([]);
}

async function limitAlerts(state: State, rows: CustomerRow[]): Promise<Alert[]> {
	const { accounts, tables, now } = state;
	const free = new Set(rows.filter((row) => row.free).map(ownerOf));
	const limited = [...rowsByOwner(rows.filter((row) => LIMITS.some((limit) => row[limit])))].map(
		([customer, own]) => {
			const tab = free.has(customer) ? undefined : runningTab(accounts.get(customer)?.tabs, now);
			return { customer, own, tab, period: monthlyPeriodOf(tab, now) };
		},
	);
	const namesOf = (some: typeof limited) => some.map(({ customer }) => customer);
	const [month, today] = [
		calendarMonth(now),
		{ startMs: startOfDay(now), endMs: startOfDay(now) + DAY_MS },
	];
	const inMonth = await spendOf(
		state,
		month,
		namesOf(limited.filter(({ period }) => !period)),
		free,
	);
	const daily = limited.filter(({ own }) => own.some((row) => row.daily_budget));
	const inDay = await spendOf(state, today, namesOf(daily), free);
	return limited.flatMap(({ customer, own, tab, period }) => {
		const currency = tab?.currency ?? tables.bookOf(tables.latest).currency;
		const { amount, tokens } = period ? spentIn(period) : inMonth(customer);
		const span = period ?? month;
		const gauges: Record<Limit, Omit<Gauge, 'limit'>> = {
			monthly_budget: { name: 'monthly budget', span, used: amount, currency },
			daily_budget: { name: 'daily budget', span: today, used: inDay(customer).amount, currency },
			monthly_tokens: { name: 'monthly tokens', span, used: tokens },
		};
		return LIMITS.flatMap((column) => {
			const { limit, problems } = limitIn(own, column);
			const unreadable = problems.slice(0, 1).map((fix): Alert => {
				const text = `The ${gauges[column].name} of ${customer} in the customer table is not watched.`;
				const key = `limit ${customer} ${column}`;
				return { key, kind: 'limit', severity: 'notice', text, fix, customer };
			});
			return [...(limit ? alertOf(customer, { ...gauges[column], limit }) : []), ...unreadable];
		});
	});
}

export async function updateLimitAlerts(state: State, rows: CustomerRow[]): Promise<void> {
	const { accounts, alerts, tables, now } = state;
	if (tables.isEmpty) return;
	const included = accounts.all().flatMap(({ customer, tabs }) => {
		const tab = runningTab(tabs, now);
		const gauges = tab ? includedGauge(state, currentPeriod(tab, now)) : [];
		return gauges.flatMap((gauge) => alertOf(customer, gauge));
	});
	setAlerts(alerts, 'limit', [...(await limitAlerts(state, rows)), ...included], now);
}
