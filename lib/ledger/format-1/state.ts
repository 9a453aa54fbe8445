import { isObject, type Json } from '../../collections';
import { BillingError } from '../../errors';
import { parseJson } from '../../json';
import { toIso } from '../../time';
import type { Ledger, LedgerState, Tally } from './types';

/** The row to write, on condition that the stored version is still `replaces`. */
export interface Commit {
	/** Null for a row that was never written. */
	replaces: number | null;
	version: number;
	state: string;
}

export function parseStored<T extends { format: 1 }>(text: string, what: string): T {
	const stored = parseJson(text);
	if (isObject(stored) && stored.format === 1) return stored as T;
	throw new BillingError(
		`${what} is damaged, or was written by a later release`,
		'Update this package, or undo any edit that was made to it by hand.',
	);
}

/** No commit of 0.1 replaces this version, and no run of 0.1 starts from it. */
export const FENCED_VERSION = -1;

/** What the row holds once a takeover is complete. Release 0.1 itself refuses it too. */
export const TAKEN_OVER = '{"format":2}';

/** The state that 0.1 left. */
export const readFenced = (row: Json | undefined, now: number): LedgerState =>
	readLedger({ state: row?.state === TAKEN_OVER ? '' : row?.state }, now).state;

export function readLedger(row: Json | undefined, now: number): Ledger {
	if (Number(row?.version) === FENCED_VERSION) {
		throw new BillingError(
			'The new hourly workflow has taken over this ledger, and now does the billing',
			'Unpublish this workflow. No usage is lost or billed twice while it stays published.',
		);
	}
	const state: LedgerState = row?.state
		? parseStored(String(row.state), 'The row in billing_ledger')
		: { format: 1, opened_at: toIso(now), events: [], remainders: {}, journal: null, tally: null };
	return { version: Number(row?.version ?? 0), state };
}

export const commitOf = (ledger: Ledger, changes: Partial<LedgerState>): Commit => ({
	replaces: ledger.version || null,
	version: ledger.version + 1,
	state: JSON.stringify({ ...ledger.state, ...changes }),
});

export const tallyOf = ({ tally }: LedgerState, run: string): Tally =>
	tally?.run === run ? { ...tally } : { run, read: 0, repeated: 0, sent: 0, duplicate: 0 };
