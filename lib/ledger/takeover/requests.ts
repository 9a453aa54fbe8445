// A takeover asks for 0.1's rows a page at a time. Data Tables and PostgreSQL each answer.
import type { Json } from '../../collections';
import type { StripeClient } from '../../stripe/client';
import type { Source } from '../books/book';
import type { Ledger } from '../ledger';

export interface Taking {
	ledger: Ledger;
	source: Source;
	/** Absent only once the takeover is complete. */
	stripe?: StripeClient;
}

export type Request =
	/** The latest receipts. */
	| { step: 'sample' }
	/** Stops 0.1's runs, and then gives the row of billing_ledger. */
	| { step: 'fence' }
	/** The next rows of billing_seen or billing_receipts, or those of billing_inbox that are not done. */
	| { step: 'ids' | 'receipts' | 'inbox'; after: string }
	/** Marks rows of billing_inbox as done. With `after`, there may be more of them. */
	| { step: 'done'; keys: string[]; ids: number[]; after?: string }
	/** The row of billing_ledger. */
	| { step: 'state' };

export interface Reply {
	request: Request;
	rows: Json[];
	/** Where the next page starts. Absent on the last. */
	after?: string;
}

export const SAMPLE_ROWS = 20;
export const RECEIPTS_PER_PAGE = 5000;
export const INBOX_ROWS_PER_PAGE = 1000;
