import type { Json } from '../../collections';
import { attempt, BillingError, explain, quote } from '../../errors';
import { toIso } from '../../time';
import { readUsage } from '../../usage/read';
import type { Usage } from '../../usage/types';
import { asUsage } from './events';
import { RESTAMP_WINDOW_MS } from './limits';
import { decodePayload, type Payload } from './payload';
import { type Hold, unreadable } from './rows';
import { fingerprint } from './seen';
import {
	DECISIONS,
	type Ledger,
	type LedgerEvent,
	type StoredInboxRow,
	type Timing,
} from './types';

/** An inbox row with its payload read, and the operator's edits and decision applied. */
export interface ClaimedRow {
	id: number;
	print: string;
	receivedAt: number;
	timing: Timing;
	usage: Array<{ usage: Usage; print?: string }>;
	/** Billed some other way, says the operator. Its ids are remembered, and nothing is sent. */
	isBilled: boolean;
	holds: Hold[];
	/** An event in doubt that turned out to have reached Stripe. */
	delivered?: LedgerEvent;
}

type Content = { usage?: Usage[]; holds?: Hold[]; delivered?: LedgerEvent };

async function contentOf(
	row: StoredInboxRow,
	payload: Payload,
	decision: string,
): Promise<Content> {
	const edits = Object.fromEntries(
		(['stripe_customer_id', 'model'] as const)
			.map((column) => [column, row[column]?.trim()])
			.filter(([, value]) => value),
	);
	const edited = (usage: Usage[]) =>
		row.cause ? usage.map((one) => ({ ...one, ...edits })) : usage;

	if (decision && !DECISIONS.some((known) => known === decision)) {
		const reason = `The decision ${quote(decision)} is unknown. Use one of ${DECISIONS.join(', ')}.`;
		return { holds: [{ cause: 'event' in payload ? 'in_doubt' : 'unreadable', reason, payload }] };
	}
	if ('event' in payload) {
		if (decision === 'delivered') return { delivered: payload.event };
		if (decision === 'resend') return { usage: edited([asUsage(payload.event)]) };
		return { holds: [{ cause: 'in_doubt', reason: row.reason, payload }] };
	}
	if ('usage' in payload) return { usage: edited(payload.usage) };
	const read = await readUsage(payload.unread, {
		now: Date.parse(row.received_at),
		defaults: edits,
		rejectEmpty: true,
	});
	return { usage: edited(read.usage), holds: read.rejected.map(unreadable) };
}

/**
 * Stripe invoices no usage from before a subscription item existed. Usage that waited for a price,
 * a customer or a meter is older than its item, so under its own time it would be free.
 */
const timingAfter = (cause: string): Timing =>
	['no_price', 'no_customer', 'rejected', 'unreadable'].includes(cause) ? 'present' : 'own';

async function readRow(row: StoredInboxRow): Promise<ClaimedRow> {
	const decision = row.decision?.trim() ?? '';
	const payload = attempt(() => decodePayload(row.payload));
	let content: Content;
	if (decision === 'discard') content = {};
	else if (payload instanceof BillingError) {
		content = { holds: [unreadable({ reason: explain(payload), data: row.payload })] };
	} else content = await contentOf(row, payload, decision);

	const { usage = [], holds = [], delivered } = content;
	return {
		id: Number(row.id),
		print: fingerprint('row', row.key || `#${row.id}`),
		receivedAt: Date.parse(row.received_at) || 0,
		timing: decision === 'bill_now' ? 'forced' : timingAfter(row.cause),
		usage: usage.map((one) => ({ usage: one, print: one.id && fingerprint('usage', one.id) })),
		isBilled: decision === 'delivered',
		holds: decision === 'delivered' ? [] : holds,
		delivered,
	};
}

export const readClaimed = async (rows: Json[]): Promise<ClaimedRow[]> =>
	(await Promise.all((rows as unknown as StoredInboxRow[]).map(readRow))).sort(
		(a, b) => a.id - b.id,
	);

/** What must be looked up in billing_seen before these rows are totalled. */
export function lookupFor(claimed: ClaimedRow[], { state: { journal } }: Ledger, now: number) {
	const prints = journal ? [fingerprint('batch', journal.batch)] : [];
	// A row of that table is dated no earlier than its usage, so older rows cannot hold these ids.
	let oldest = Math.min(now, journal ? Date.parse(journal.seen.seen_at) : now);
	for (const row of claimed) {
		prints.push(row.print);
		oldest = Math.min(oldest, row.receivedAt);
		for (const { usage, print } of row.usage) {
			if (print) prints.push(print);
			oldest = Math.min(oldest, Date.parse(usage.timestamp) || 0);
		}
	}
	return { prints, since: toIso(Math.max(0, oldest - RESTAMP_WINDOW_MS)) };
}
