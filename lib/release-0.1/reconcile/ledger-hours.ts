import type { Json } from '../../collections';
import { decodePayload } from '../../ledger/format-1/payload';
import { distinctHeld, distinctReceipts, eventsInDoubt } from '../../ledger/format-1/read';
import { readLedger } from '../../ledger/format-1/state';
import type { Receipt } from '../../ledger/format-1/tables';
import type { LedgerEvent } from '../../ledger/format-1/types';
import { startOfHour } from '../../time';
import { parseTimestamp } from '../../usage/timestamp';

export interface LedgerRows {
	receipts: Json[];
	ledger: Json[];
	inbox: Json[];
}

export interface Doubt {
	/** Of its row in the inbox. */
	key: string;
	event: LedgerEvent;
	heldMs: number;
	/** An overlapping run got an answer for it after all. */
	hasReceipt: boolean;
}

/** What the ledger knows of one customer, meter and hour. */
export interface LedgerHour {
	customer: string;
	eventName: string;
	hourMs: number;
	receipts: Receipt[];
	doubts: Doubt[];
	/** When an event of this hour was last sent or held. */
	changedMs: number;
	/** An event of this hour is still on its way, so Stripe's total may or may not hold it. */
	unsettled: boolean;
}

type Placed = Pick<Receipt, 'stripe_customer_id' | 'event_name' | 'timestamp'>;

export const hourKey = (customer: string, eventName: string, hourMs: number): string =>
	JSON.stringify([customer, eventName, hourMs]);

export const emptyHour = (customer: string, eventName: string, hourMs: number): LedgerHour => ({
	customer,
	eventName,
	hourMs,
	receipts: [],
	doubts: [],
	changedMs: 0,
	unsettled: false,
});

export const postedReceipts = ({ receipts }: LedgerRows): Receipt[] =>
	distinctReceipts(receipts).filter(({ status }) => status !== 'skipped');

/** Events in the ledger's row, or on their way from it to the inbox, or decided and not yet taken up. */
function eventsOnTheirWay({ ledger, inbox }: LedgerRows): Placed[] {
	const { events, journal } = readLedger(ledger[0], 0).state;
	const decided = inbox.filter((row) => row.state === 'open' && row.cause === 'in_doubt');
	const inRows = [...decided, ...(journal?.held ?? [])]
		.map((row) => decodePayload(String(row.payload)))
		.flatMap((payload) => ('event' in payload ? [payload.event] : []));
	return [...events, ...(journal?.receipts ?? []), ...inRows];
}

/** By `hourKey`. An event falls in the hour of its `timestamp`, whenever it was sent. */
export function ledgerHours(rows: LedgerRows): Map<string, LedgerHour> {
	const hours = new Map<string, LedgerHour>();
	const hourOf = (
		{ stripe_customer_id: customer, event_name, timestamp }: Placed,
		changed?: string,
	) => {
		const hourMs = startOfHour(parseTimestamp(timestamp));
		const key = hourKey(customer, event_name, hourMs);
		const hour = hours.get(key) ?? emptyHour(customer, event_name, hourMs);
		hours.set(key, hour);
		if (changed) hour.changedMs = Math.max(hour.changedMs, parseTimestamp(changed));
		return hour;
	};

	const receipts = postedReceipts(rows);
	for (const receipt of receipts) hourOf(receipt, receipt.recorded_at).receipts.push(receipt);
	const receipted = new Set(receipts.map(({ identifier }) => identifier));
	const heldAt = new Map(distinctHeld(rows.inbox).map((row) => [row.key, row.received_at]));
	for (const { key, event } of eventsInDoubt(rows.inbox)) {
		const hasReceipt = receipted.has(event.identifier);
		const held = heldAt.get(key);
		hourOf(event, held).doubts.push({ key, event, heldMs: parseTimestamp(held), hasReceipt });
	}
	for (const event of eventsOnTheirWay(rows)) hourOf(event).unsettled = true;
	return hours;
}
