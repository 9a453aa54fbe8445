import { groupBy, type Json, uniqueBy } from '../../../collections';
import { Decimal, sum } from '../../../decimal';
import type { PriceBook } from '../../../pricing/price-book';
import { UNIT } from '../../../usage/rate-class';
import { toIso } from '../../../time';
import { formatTime, type Period, within } from '../../../reports/calendar';
import { nameIn, rowsByCustomer } from '../customers';
import { formatMoney, formatNumber } from '../../../reports/format';
import type { Line, ReceiptLine } from '../../../ledger/format-1/receipt-lines';
import { sell, type Tierings, tieringsOfBook, withTiers } from '../../../ledger/format-1/revenue';
import type { Alert } from './alert';
import { limitIn } from '../../../ledger/manage/settings';
import { periodOf, type Subscription } from './limits';

const MAX_NAME_LENGTH = 100;

interface Watched {
	receipts: ReceiptLine[];
	customers: Json[];
	subscriptions: Subscription[];
	book: PriceBook;
}

/** How much of one limit is used. */
interface Gauge {
	/** Holds the limit, so that a limit that was raised is watched afresh. */
	key: string;
	name: string;
	period: Period;
	used: Decimal;
	limit: Decimal;
	reading: string;
}

interface Customer {
	id: string;
	label: string;
	rows: Json[];
	subscriptions: Subscription[];
	lines: Line[];
}

const tokensIn = (lines: Line[]) =>
	sum(lines.filter(({ rate }) => rate.tokenType !== UNIT).map((line) => line.quantity));

function allowanceGauge(lines: Line[], period: Period, limit: Decimal): Gauge {
	const used = tokensIn(within(lines, period));
	const reading = `${formatNumber(used.floor())} of ${formatNumber(limit)} tokens`;
	return { key: `tokens:${limit}`, name: 'token allowance', period, used, limit, reading };
}

/** Stripe includes tokens in each price on its own, so the fullest of them counts. */
function includedGauge(lines: Line[], { id, period, included }: Subscription): Gauge[] {
	const key = `included:${id}:${sum(included.map(({ tokens }) => tokens))}`;
	return included
		.filter(({ tokens }) => tokens > 0)
		.map(({ model, token_type: type, tokens }) => {
			const own = lines.filter(({ rate }) => rate.model === model && rate.tokenType === type);
			const used = sum(within(own, period).map((line) => line.quantity));
			const limit = new Decimal(tokens);
			const reading = `${formatNumber(used.floor())} of ${formatNumber(limit)} for ${model} ${type}`;
			return { key, name: 'included tokens', period, used, limit, reading };
		})
		.sort((a, b) => b.used.div(b.limit).comparedTo(a.used.div(a.limit)))
		.slice(0, 1);
}

/** A budget has no currency of its own. It is in that of the customer's latest usage. */
function budgetGauge(lines: Line[], period: Period, limit: Decimal, tierings: Tierings): Gauge[] {
	const ofPeriod = within(lines, period);
	if (ofPeriod.length === 0) return [];
	const { currency } = ofPeriod.reduce((a, b) => (b.timeMs > a.timeMs ? b : a)).rate;
	const inCurrency = ofPeriod.filter(({ rate }) => rate.currency === currency);
	const used = sum(sell(withTiers(inCurrency, tierings)).map((sale) => sale.revenue));
	const reading = `${formatMoney(used, currency)} of ${formatMoney(limit, currency)}`;
	return [{ key: `budget:${limit}`, name: 'budget', period, used, limit, reading }];
}

function thresholdAlert({ id, label }: Customer, gauge: Gauge, thresholds: number[]): Alert[] {
	const { key, name, period, used, limit, reading } = gauge;
	const reached = thresholds.filter((percent) => used.times(100).gte(limit.times(percent)));
	if (reached.length === 0) return [];
	const level = Math.max(...reached);
	const [from, to] = [period.startMs, period.endMs].map((ms) => formatTime(ms, 'd LLL yyyy'));
	const text = `${label} has reached ${level}% of their ${name}: ${reading}, in the period from ${from} to ${to}.`;
	return [{ key: `${id}:${toIso(period.startMs)}:${key}`, level, text }];
}

function alertsFor(customer: Customer, thresholds: number[], tierings: Tierings, now: number) {
	const { id, label, rows, subscriptions, lines } = customer;
	const period = periodOf(subscriptions, now);
	const [tokens, budget] = [limitIn(rows, 'monthly_tokens'), limitIn(rows, 'monthly_budget')];
	const gauges = [
		...(tokens.limit
			? [allowanceGauge(lines, period, tokens.limit)]
			: subscriptions.flatMap((subscription) => includedGauge(lines, subscription))),
		...(budget.limit ? budgetGauge(lines, period, budget.limit, tierings) : []),
	];
	const unreadable = [...tokens.problems, ...budget.problems].map((problem) => ({
		key: `${id}:${toIso(period.startMs)}:${problem}`,
		text: `A limit of ${label} in billing_customers is not watched: ${problem}`,
	}));
	return [...gauges.flatMap((gauge) => thresholdAlert(customer, gauge, thresholds)), ...unreadable];
}

/** For each limit, the highest threshold that this period's usage has reached. */
export function limitAlerts(watched: Watched, thresholds: number[], now: number): Alert[] {
	const receipts = uniqueBy(watched.receipts, (receipt) => receipt.identifier);
	const linesOf = groupBy(receipts, (line) => line.customer);
	const subscriptionsOf = groupBy(watched.subscriptions, (one) => one.customer);
	const rowsOf = rowsByCustomer(watched.customers);
	const tierings = tieringsOfBook(watched.book);
	return [...new Set([...rowsOf.keys(), ...subscriptionsOf.keys()])].flatMap((id) => {
		const [rows, subscriptions] = [rowsOf.get(id) ?? [], subscriptionsOf.get(id) ?? []];
		const name = nameIn(rows) ?? subscriptions[0]?.customerName;
		const label = name ? `${name.slice(0, MAX_NAME_LENGTH)} (${id})` : id;
		const customer = { id, label, rows, subscriptions, lines: linesOf.get(id) ?? [] };
		return alertsFor(customer, thresholds, tierings, now);
	});
}
