import { HELD_MARKS, HOLDS, readContent } from '../../ledger/books/holds';
import { readMonths } from '../../ledger/books/months';
import {
	type BookedRecord,
	fingerprintOf,
	IDS,
	MARK_LENGTH,
	FINGERPRINT_LENGTH,
	RECORDS,
	unpackRecords,
} from '../../ledger/books/records';
import type { Span, Transaction } from '../../ledger/books/transaction';
import { readDelivery } from '../../ledger/inbox';
import type { Ledger } from '../../ledger/ledger';
import { RETENTION_MS, ROWS_PER_LOT } from '../../ledger/limits';

/** An id such as "1" may be used by every customer. */
const MAX_MATCHES = 20;

/** A record is known by customer and id, so without a customer each one's fingerprint is tried. */
export async function findBooked(transaction: Transaction, id: string, customer?: string) {
	const months = customer
		? []
		: await readMonths(transaction, { fromMs: transaction.now - 2 * RETENTION_MS });
	const everyone = months.flatMap((month) => month.customers);
	const names = new Set(customer ? [customer] : everyone.map((one) => one.customer));
	const wanted = new Set([...names].map((name) => fingerprintOf(name, id)));
	const found: Array<{ record: BookedRecord; key: string }> = [];
	for await (const { key, value } of transaction.scan(IDS)) {
		let has = value.levels.some(([fingerprint]) => wanted.has(fingerprint));
		for (let at = 0; !has && at < value.marks.length; at += MARK_LENGTH) {
			has = wanted.has(value.marks.slice(at, at + FINGERPRINT_LENGTH));
		}
		if (!has) continue;
		const page = await transaction.open(RECORDS, key);
		for (const record of unpackRecords(page)) {
			if (record.id === id && names.has(record.customer)) found.push({ record, key });
		}
		if (found.length >= MAX_MATCHES) break;
	}
	return found.slice(0, MAX_MATCHES);
}

export async function findHeld(transaction: Transaction, id: string, customer?: string) {
	const holds = await transaction.open(HOLDS);
	const marks = holds.length > 0 ? await transaction.openAll(HELD_MARKS) : undefined;
	const found = [];
	for (const hold of holds.filter((one) => !customer || one.customer === customer)) {
		const prints = [hold.customer, `?${hold.customer}`].map((name) => fingerprintOf(name, id));
		const has = marks
			?.get(hold.key)
			?.some((mark) => prints.includes(mark.slice(0, FINGERPRINT_LENGTH)));
		if (!has || found.length >= MAX_MATCHES) continue;
		const { usage } = await readContent(transaction, hold);
		found.push(...usage.filter((one) => one.id === id).map((one) => ({ hold, usage: one })));
	}
	return found;
}

/** Among the newest rows of the inbox. */
export async function findWaiting(ledger: Ledger, id: string) {
	const rows = await ledger.store.find(ledger.tables.inbox, [], {
		limit: ROWS_PER_LOT,
		newestFirst: true,
	});
	const deliveries = await Promise.all(rows.map((row) => readDelivery(ledger, row)));
	return deliveries
		.flatMap(({ usage }) => usage.filter((one) => one.id === id))
		.slice(0, MAX_MATCHES);
}

/** A customer's records from `fromMs` and before `toMs`, oldest first. */
export async function readRecords(transaction: Transaction, customer: string, span: Span) {
	const records: BookedRecord[] = [];
	for await (const { value } of transaction.scan(RECORDS, span)) {
		if (!value.fields.customer?.includes(customer)) continue;
		for (const record of unpackRecords(value)) {
			const isIn = record.timeMs >= span.fromMs && record.timeMs < span.toMs;
			if (isIn && record.customer === customer) records.push(record);
		}
	}
	return records.sort((a, b) => a.timeMs - b.timeMs);
}
