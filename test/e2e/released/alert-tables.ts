import type { Table } from '../../../lib/ledger/format-1/tables';

/** One row for each message that Slack took. `alerts` is a JSON list of their keys and levels. */
export const SENT_ALERTS = {
	name: 'billing_sent_alerts',
	columns: { sent_at: 'string', text: 'string', alerts: 'string' },
} as const satisfies Table;

/** Stripe tells of a meter error or a failed payment once, so it is kept in case Slack is down. */
export const STRIPE_EVENTS = {
	name: 'billing_stripe_events',
	columns: { received_at: 'string', key: 'string', text: 'string' },
} as const satisfies Table;
