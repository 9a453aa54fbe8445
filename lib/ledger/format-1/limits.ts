import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../time';

/** Packing records makes a claim cheap: a Data Table update slows sharply beyond 10,000 rows. */
export const RECORDS_PER_ROW = 50;
export const ROWS_PER_CLAIM = 5000;

/** These two keep the ledger's row small. Usage beyond them waits in the inbox. */
export const MAX_UNSETTLED_EVENTS = 20_000;
export const MAX_HELD_RECORDS_PER_BATCH = 50_000;

/** n8n keeps all that a run has read in memory, so a longer backlog is left to the next run. */
export const MAX_RECORDS_PER_RUN = 2_000_000;

/** Stripe remembers an identifier for 24 hours. An hour is left for clocks and calls in flight. */
export const RESEND_WINDOW_MS = 23 * HOUR_MS;

/** Longer than the 35 days in which Stripe takes an event, so a repeat cannot outlive its id. */
export const ID_RETENTION_MS = 45 * DAY_MS;

/** How long a repeated id is caught even if the repeat carries a later time than the original. */
export const RESTAMP_WINDOW_MS = DAY_MS;

/** By default Stripe finalises an invoice an hour after its period, and ignores later events. */
export const LATE_AFTER_MS = 55 * MINUTE_MS;
