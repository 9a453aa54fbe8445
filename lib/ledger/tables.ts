// The stored format, version 2. Users' tables outlive releases: a change needs a tested migration.
// n8n's own nodes match a table's name as a substring, so no name contains one of format 1.
import { badField } from '../errors';
import type { Table } from './store/store';

export const DEFAULT_LEDGER_NAME = 'token_ledger';

/** What the intake acknowledged and no run has taken yet. */
const INBOX_COLUMNS = {
	received_at: 'string',
	/** Blank until a run claims the row. A lot never changes after that. */
	lot: 'string',
	/** The Stripe customer or customer_ref, where all of the row's records have the same. */
	customer: 'string',
	records: 'number',
	data: 'string',
} as const;

/** One row, changed by compare-and-set on `version`. It names the pages that were written last. */
const HEAD_COLUMNS = {
	format: 'number',
	version: 'number',
	/** Rises when the ledger leaves a sandbox, and so leaves that account's pages behind. */
	epoch: 'number',
	/** Who made this version. No other ledger has the same, so readers can keep pages by it. */
	writer: 'string',
	pending_writes: 'string',
} as const;

/** All else that the ledger knows. A page is written once, and counts when its writer has won. */
const PAGE_COLUMNS = {
	kind: 'string',
	key: 'string',
	epoch: 'number',
	version: 'number',
	writer: 'string',
	ref: 'string',
	state: 'string',
	from_ms: 'number',
	to_ms: 'number',
	data: 'string',
} as const;

/** The user may edit these rows by hand. Format 1 has the same table, with fewer columns. */
const CUSTOMER_COLUMNS = {
	stripe_customer_id: 'string',
	customer_ref: 'string',
	name: 'string',
	monthly_budget: 'string',
	monthly_tokens: 'number',
	moved_at: 'string',
	daily_budget: 'string',
	free: 'boolean',
} as const;

export function tablesFor(name = DEFAULT_LEDGER_NAME) {
	if (!/^[a-z][a-z0-9_]{0,39}$/.test(name) || name.includes('billing')) {
		const fix = 'Use up to 40 small letters, digits and underscores, without the word "billing".';
		throw badField('The ledger name', name, 'cannot name a table', fix);
	}
	const customers = name === DEFAULT_LEDGER_NAME ? 'billing_customers' : `${name}_customers`;
	return {
		inbox: { name: `${name}_inbox`, columns: INBOX_COLUMNS },
		head: { name: `${name}_head`, columns: HEAD_COLUMNS },
		pages: { name: `${name}_pages`, columns: PAGE_COLUMNS },
		customers: { name: customers, columns: CUSTOMER_COLUMNS },
	} satisfies Record<string, Table>;
}

export type Tables = ReturnType<typeof tablesFor>;
