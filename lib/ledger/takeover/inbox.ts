// Rows of billing_inbox go into the new inbox, each once, however often they are copied.
import type { Json } from '../../collections';
import { attempt, BillingError } from '../../errors';
import { openState } from '../books/state';
import { inspect, transact } from '../books/transaction';
import { readClaimed } from '../format-1/claimed';
import { decodePayload } from '../format-1/payload';
import { fingerprint } from '../format-1/seen';
import type { StoredInboxRow } from '../format-1/types';
import { deliver, type Delivery } from '../inbox';
import type { Ledger } from '../ledger';
import { adoptEvents, type OldEvent } from './events';
import { OldIds } from './ids';
import type { Taking } from './requests';

type Row = StoredInboxRow;

const keyOf = (row: Row) => row.key || `#${row.id}`;

/** A crash can leave a row open that 0.1 had billed, or store a held row twice. */
async function notYetTaken(ledger: Ledger, rows: Row[]): Promise<Row[]> {
	const suspects = rows.filter(({ claim, cause }) => claim || cause);
	if (suspects.length === 0) return rows;
	const wanted = () => new Set(suspects.map((row) => fingerprint('row', keyOf(row))));
	const old = await inspect(ledger, (transaction) => OldIds.read(transaction, wanted));
	return rows.filter((row) => !old?.seenMs.has(fingerprint('row', keyOf(row))));
}

/** The new ledger would bill these by itself, and the operator may have settled them another way. */
function heldAs({ state, cause, reason, decision }: Row): Delivery['heldAs'] {
	if (cause === 'too_old' && !decision) {
		return {
			cause,
			reason:
				'Release 0.1 held it as too old. Release it with the decision "bill_now" or "discard".',
		};
	}
	const isWaiting = state !== 'open' && (cause === 'rejected' || cause === 'unreadable');
	return isWaiting ? { cause, reason } : undefined;
}

async function contentOf(stored: Row): Promise<Delivery | OldEvent> {
	// In 0.1 a decision counts only once the row is released.
	const row = {
		...stored,
		decision: stored.state === 'open' ? (stored.decision?.trim() ?? '') : '',
	};
	const payload = attempt(() => decodePayload(row.payload));
	const isRead = !(payload instanceof BillingError);
	if (isRead && 'event' in payload) {
		return { event: payload.event, isHeld: true, decision: row.decision };
	}
	const common = {
		once: `0.1 ${keyOf(row)}`,
		receivedMs: Date.parse(row.received_at) || undefined,
	};
	if (isRead && 'unread' in payload && row.state !== 'open') {
		return { ...common, usage: [], rejected: [{ reason: row.reason, data: payload.unread }] };
	}
	const { usage, holds, timing, isBilled } = (await readClaimed([{ ...row }]))[0]!;
	const [hold] = holds;
	if (hold && 'usage' in hold.payload) {
		const { reason } = hold;
		return { ...common, usage: hold.payload.usage, heldAs: { cause: 'unreadable', reason } };
	}
	const rejected = holds.flatMap(({ reason, payload: held }) =>
		'unread' in held ? { reason, data: held.unread } : [],
	);
	return {
		...common,
		usage: usage.map((one) => one.usage),
		rejected: rejected.length > 0 ? rejected : undefined,
		decision: isBilled ? 'delivered' : timing === 'forced' ? 'bill_now' : undefined,
		heldAs: heldAs(row),
	};
}

export async function copyRows(taking: Taking, rows: Json[]): Promise<void> {
	const { ledger } = taking;
	const deliveries: Delivery[] = [];
	const events: OldEvent[] = [];
	for (const row of await notYetTaken(ledger, rows as unknown as Row[])) {
		const content = await contentOf(row);
		if ('event' in content) events.push(content);
		else deliveries.push(content);
	}
	await deliver(ledger, deliveries);
	if (events.length === 0) return;
	await transact(ledger, async (transaction) =>
		adoptEvents(await openState(transaction), taking, events),
	);
}
