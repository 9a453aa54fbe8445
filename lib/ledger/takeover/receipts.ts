import type { Json } from '../../collections';
import { raise } from '../books/alerts';
import { addReceipts, type Receipt } from '../books/events';
import type { State } from '../books/state';
import { readReceipts } from '../format-1/receipt-lines';
import type { Receipt as OldReceipt } from '../format-1/tables';
import { adoptOnce } from './adopted';
import { bookPosted } from './booking';
import { Inheritance } from './periods';
import type { Taking } from './requests';

const STATUSES = ['sent', 'duplicate', 'confirmed'] as const;

const isNumber = (value: unknown) => /^\d+(\.\d+)?$/.test(String(value));

/** Rows can be edited by hand. One that cannot be read must not stop the takeover. */
function readable({ alerts, now }: State, rows: Json[]): OldReceipt[] {
	const isReadable = (row: Json) =>
		[row.value, row.quantity, row.cost, row.price].every(isNumber) &&
		Date.parse(String(row.timestamp)) > 0 &&
		readReceipts([row]).warnings.length === 0;
	const kept = rows.filter(isReadable) as OldReceipt[];
	if (kept.length < rows.length) {
		const text = 'Some rows of billing_receipts cannot be read, and were not taken over.';
		const fix =
			'Stripe still invoices their usage, so the audit may report more than the ledger sent.';
		raise(alerts, { key: 'upgrade receipts', kind: 'upgrade', severity: 'notice', text, fix }, now);
	}
	return kept;
}

export async function adoptReceipts(state: State, { source, stripe }: Taking, rows: Json[]) {
	const { transaction, book, now } = state;
	const fresh = await adoptOnce(transaction, readable(state, rows), (row) => row);
	const inheritance = new Inheritance(state, book.takeovers![source]!);
	await inheritance.learnMeters(stripe, fresh);
	const placed = fresh.map((posted) => ({ posted, ...inheritance.placeOf(posted) }));
	await bookPosted(state, inheritance, placed);
	addReceipts(
		transaction,
		placed.flatMap(({ posted, event }): Receipt[] => {
			// Usage that came to nothing was skipped, and has no event.
			const status = STATUSES.find((one) => one === posted.status);
			return status
				? [{ ...event, status, recordedMs: Date.parse(posted.recorded_at) || now }]
				: [];
		}),
	);
}
