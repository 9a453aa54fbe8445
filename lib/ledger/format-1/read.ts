// The ledger's tables as reports and reconciliation read them.
import { groupBy, type Json, uniqueBy } from '../../collections';
import { decodePayload } from './payload';
import { readLedger } from './state';
import type { InboxRow, Receipt } from './tables';
import type { Cause, LedgerEvent } from './types';

/** Overlapping runs can store a receipt twice. It counts once. */
export const distinctReceipts = (rows: Json[]): Receipt[] =>
	uniqueBy(rows as Receipt[], (receipt) => receipt.identifier);

/** Events that are frozen and not settled. Stripe may hold those that have `in_doubt_since`. */
export const unsettledEvents = (ledgerRows: Json[]): LedgerEvent[] =>
	readLedger(ledgerRows[0], 0).state.events;

export const unsettledCustomers = (ledgerRows: Json[]): Set<string> =>
	new Set(unsettledEvents(ledgerRows).map((event) => event.stripe_customer_id));

/** Held rows, which any with a mistyped state are too. A crash can store one twice, with one key. */
export const distinctHeld = (inboxRows: Json[]): InboxRow[] =>
	uniqueBy(
		(inboxRows as InboxRow[]).filter((row) => row.state !== 'open' && row.state !== 'done'),
		(row) => row.key,
	);

export function eventsInDoubt(inboxRows: Json[]): Array<{ key: string; event: LedgerEvent }> {
	return distinctHeld(inboxRows)
		.filter((row) => row.cause === 'in_doubt')
		.flatMap(({ key, payload: text }) => {
			const payload = decodePayload(text);
			return 'event' in payload ? [{ key, event: payload.event }] : [];
		});
}

export interface HeldSummary {
	cause: Cause;
	records: number;
	customers: number;
	/** When the oldest row was held, and its reason. */
	since: string;
	reason: string;
}

export function summariseHeld(inboxRows: Json[]): HeldSummary[] {
	const rows = distinctHeld(inboxRows).sort((a, b) => a.received_at.localeCompare(b.received_at));
	return [...groupBy(rows, (row) => row.cause as Cause)].map(([cause, group]) => ({
		cause,
		records: group.reduce((count, row) => count + Number(row.records), 0),
		customers: new Set(group.map((row) => row.stripe_customer_id).filter(Boolean)).size,
		since: group[0].received_at,
		reason: group[0].reason,
	}));
}
