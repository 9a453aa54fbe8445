import { inspect } from '../../ledger/books/transaction';
import { PriceTables } from '../../ledger/books/price-tables';
import { writeCsv } from '../../tables';
import { toDay } from '../../time';
import { formatMonth, parseMonth } from '../calendar';
import { getMargins, MARGIN_COLUMNS, parseGrouping } from '../margin-rows';
import { csvReply } from '../page/csv-reply';
import { readRecords } from '../trace/find-records';
import { priceLinesOf } from '../trace/record';
import { spanOf } from './pages/records';
import type { Reply, Visit } from './visit';

async function margins({ ledger, query }: Visit): Promise<Reply> {
	const [month, by] = [parseMonth(query.month, ledger.now()), parseGrouping(query.by)];
	const csv = writeCsv(MARGIN_COLUMNS[by], await getMargins(ledger, month, by));
	return csvReply(`margins-${formatMonth(month)}-by-${by}`, csv);
}

const RECORD_COLUMNS = [
	'id',
	'timestamp',
	'model',
	'token_type',
	'quantity',
	'price_per_1k',
	'amount',
	'currency',
	'void',
];

/** It has no cost or margin, so that it can be sent to the customer. */
async function records({ ledger, query }: Visit): Promise<Reply> {
	const span = spanOf(query, ledger.now());
	const rows = await inspect(ledger, async (transaction) => {
		const tables = await PriceTables.open(transaction);
		return (await readRecords(transaction, query.customer ?? '', span)).flatMap((record) => {
			const { currency, lines } = priceLinesOf({ tables }, record);
			const { id, timestamp, isVoid } = record;
			return lines.map(
				({ is_stated_cost: isCost, is_tiered, quantity, price_per_1k, ...line }) => ({
					...{ id, timestamp, currency, void: isVoid ? 'yes' : '', ...line },
					...(!isCost && { quantity, price_per_1k }),
				}),
			);
		});
	});
	return csvReply(`records-${toDay(span.fromMs)}`, writeCsv<string>(RECORD_COLUMNS, rows));
}

export const DOWNLOADS = new Map([
	['margins', margins],
	['records', records],
]);
