import { badField } from '../../../errors';
import { nameIn } from '../../../ledger/books/directory';
import { PriceTables } from '../../../ledger/books/price-tables';
import { inspect, type Span } from '../../../ledger/books/transaction';
import { DAY_MS, startOfDay, toDay, toIso } from '../../../time';
import { parseTimestamp } from '../../../usage/timestamp';
import { count } from '../../../wording';
import type { Attention } from '../../attention/attention';
import { formatDay, formatTime } from '../../calendar';
import { formatExactMoney } from '../../format';
import { link } from '../../page/controls';
import { markup } from '../../page/markup';
import { badge, card, isolated, table } from '../../page/parts';
import { readRecords } from '../../trace/find-records';
import { priceLinesOf } from '../../trace/record';
import { customerLink, heading } from '../frame';
import { countsOf } from '../usage-tables';
import type { Fields, Page, Visit } from '../visit';
import { pager, skipOf } from './pager';

const ROWS_PER_PAGE = 100;

/** `from` and `to`, or else one UTC day: that of `from`, or today. */
export function spanOf({ from, to }: Fields, now: number): Span {
	const fromMs = from ? parseTimestamp(from) : startOfDay(now);
	const toMs = to ? parseTimestamp(to) : fromMs + DAY_MS;
	if (toMs > fromMs) return { fromMs, toMs };
	throw badField('to', to, 'is not after from', 'Give a later time.');
}

/** One customer's single records on one day. */
export async function recordsPage(
	{ ledger, query }: Visit,
	{ directory }: Attention,
): Promise<Page> {
	const { customer = '' } = query;
	const span = spanOf({ from: query.from ?? '' }, ledger.now());
	const { tables, records } = await inspect(ledger, async (transaction) => ({
		tables: await PriceTables.open(transaction),
		records: await readRecords(transaction, customer, span),
	}));
	const skip = skipOf(query);
	const rows = records.slice(skip, skip + ROWS_PER_PAGE).map((record) => {
		const { amount, currency } = priceLinesOf({ tables }, record);
		return [
			[
				record.id ? link({ page: 'trace', id: record.id, customer }, isolated(record.id)) : 'No ID',
				record.isVoid && [' ', badge('Void')],
			],
			formatTime(record.timeMs, 'HH:mm:ss'),
			isolated(record.model),
			countsOf(record),
			formatExactMoney(amount, currency),
		];
	});
	const day = (shift: number, label: string) =>
		link({ page: 'records', customer, from: toDay(span.fromMs + shift * DAY_MS) }, label, 'button');
	const text = ['Record', 'Time (UTC)', 'Model', 'Usage'];
	const content =
		rows.length > 0
			? [
					table({ caption: 'Records', text, numbers: ['At list price'], rows }),
					pager(query, records.length, ROWS_PER_PAGE),
				]
			: markup`<p>Single records are kept for 45 days, or for at least 7 when the tables are over half full.</p>`;
	const body = [
		heading(
			`Records of ${formatDay(span.fromMs)}`,
			customerLink(customer, nameIn(directory, customer)),
			markup`<nav class="actions" aria-label="Days">${day(-1, '‹ Day before')}${span.toMs < ledger.now() && day(1, 'Day after ›')}</nav>`,
		),
		card(
			count(records.length, 'record'),
			content,
			rows.length > 0 &&
				link({ csv: 'records', customer, from: toIso(span.fromMs) }, 'Download CSV', 'button'),
		),
	];
	return { title: 'Records', body };
}
