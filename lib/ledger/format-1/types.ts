import type { Delivery, PreparedEvent } from '../../stripe/meter-event';
import type { InboxRow, Receipt, SeenRow } from './tables';

/** `open` waits for a run, `held` waits for a cause to be mended, and `done` is kept for a while. */
export type InboxState = 'open' | 'held' | 'done';

export const CAUSES = [
	'no_price',
	'no_customer',
	'in_future',
	'too_old',
	'unreadable',
	'rejected',
	'in_doubt',
] as const;
export type Cause = (typeof CAUSES)[number];

/** What the operator can say of a held row as it is released. */
export const DECISIONS = ['bill_now', 'delivered', 'resend', 'discard'] as const;

export interface StoredInboxRow extends InboxRow {
	id: number;
}

/** An event that is frozen: every attempt sends the same name, identifier, time and payload. */
export interface LedgerEvent extends PreparedEvent, Omit<Receipt, 'recorded_at' | 'status'> {
	dimensions?: Record<string, string>;
	/** From this time on, Stripe may have taken the event. Absent while it is sure that it has not. */
	in_doubt_since?: string;
	/** The batch that set `in_doubt_since`. */
	doubted_by?: string;
	/** The run that tried it last, and why that failed. */
	failure?: { run: string; reason: string };
}

export type EventResult = Pick<PreparedEvent, 'identifier'> & Delivery;

/** Writes that a committed step still owes to other tables. Making them twice does no harm. */
export interface Journal {
	batch: string;
	held: InboxRow[];
	seen: SeenRow;
	receipts: Receipt[];
}

export interface Tally {
	run: string;
	/** Records read from the inbox, whatever became of them. */
	read: number;
	repeated: number;
	sent: number;
	duplicate: number;
}

export interface LedgerState {
	format: 1;
	opened_at: string;
	events: LedgerEvent[];
	/** Fractions of a unit, which the next event of the same customer and price takes up. */
	remainders: Record<string, string>;
	journal: Journal | null;
	tally: Tally | null;
}

export interface Ledger {
	version: number;
	state: LedgerState;
}

/** `present` takes the present time where that is safe, and `forced` takes it on a person's word. */
export type Timing = 'own' | 'present' | 'forced';
