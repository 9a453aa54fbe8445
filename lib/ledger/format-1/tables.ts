// The stored format, version 1. Users' tables outlive releases: a change needs a tested migration.
// n8n matches a table's name as a substring, so no name here may contain another.

type ColumnType = 'string' | 'number';
export interface Table {
	name: string;
	columns: Record<string, ColumnType>;
}

type Row<T extends Table> = {
	-readonly [Column in keyof T['columns']]: T['columns'][Column] extends 'number' ? number : string;
};

// Times are ISO 8601 in UTC, and amounts are decimal strings, because a table's numbers are doubles.

/** Usage that the intake acknowledged, a few records a row, and usage that is held. */
export const INBOX = {
	name: 'billing_inbox',
	columns: {
		key: 'string',
		state: 'string',
		cause: 'string',
		reason: 'string',
		stripe_customer_id: 'string',
		model: 'string',
		decision: 'string',
		records: 'number',
		received_at: 'string',
		claim: 'string',
		rules: 'string',
		payload: 'string',
	},
} as const satisfies Table;

/** One row: the events that are not settled yet. It changes only by compare-and-set on `version`. */
export const LEDGER = {
	name: 'billing_ledger',
	columns: { name: 'string', version: 'number', state: 'string' },
} as const satisfies Table;

/** Fingerprints of the ids that were totalled, one row a batch. */
export const SEEN = {
	name: 'billing_seen',
	columns: { seen_at: 'string', fingerprints: 'string', levels: 'string' },
} as const satisfies Table;

/** One row for each event that Stripe took. Overlapping runs can repeat an `identifier`. */
export const RECEIPTS = {
	name: 'billing_receipts',
	columns: {
		identifier: 'string',
		recorded_at: 'string',
		status: 'string',
		batch: 'string',
		event_name: 'string',
		stripe_customer_id: 'string',
		model: 'string',
		token_type: 'string',
		timestamp: 'string',
		/** What the meter counted: tokens, or spend units. */
		value: 'string',
		/** Tokens, or the amount of another quantity. */
		quantity: 'string',
		currency: 'string',
		/** Provider cost and overhead. */
		cost: 'string',
		/** At the first tier's price, before fees and credits. */
		price: 'string',
	},
} as const satisfies Table;

/** The price table. Rows of the latest `saved_at` are in force. */
export const PRICES = {
	name: 'billing_prices',
	columns: {
		saved_at: 'string',
		provider: 'string',
		model_id: 'string',
		token_type: 'string',
		currency: 'string',
		cost_per_1k: 'string',
		overhead_per_1k: 'string',
		client_price_per_1k: 'string',
		price_type: 'string',
		tier_start_1k: 'number',
		tier_end_1k: 'number',
		aliases: 'string',
		long_context_threshold: 'number',
		/** The `MeterConfig` that the prices were exported with, as JSON. */
		meter: 'string',
	},
} as const satisfies Table;

/** Filled in by the user: a gateway's name for a customer, and the limits that alerts watch. */
export const CUSTOMERS = {
	name: 'billing_customers',
	columns: {
		stripe_customer_id: 'string',
		customer_ref: 'string',
		name: 'string',
		monthly_budget: 'string',
		monthly_tokens: 'number',
		/** When their subscription last took on other prices. The move workflow writes it. */
		moved_at: 'string',
	},
} as const satisfies Table;

/** A UTC day of usage in one row. Rows never change: a higher `revision` replaces a lower one. */
export const HISTORY = {
	name: 'billing_history',
	columns: {
		day: 'string',
		revision: 'number',
		/** How many receipts the row sums, and when the first and the last were recorded. */
		receipts: 'number',
		first_recorded_at: 'string',
		last_recorded_at: 'string',
		usage: 'string',
	},
} as const satisfies Table;

export type InboxRow = Row<typeof INBOX>;
export type SeenRow = Row<typeof SEEN>;
export type Receipt = Row<typeof RECEIPTS>;
