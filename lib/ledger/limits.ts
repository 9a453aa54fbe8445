import { DAY_MS, HOUR_MS, MINUTE_MS } from '../time';

export const MAX_RECORDS_PER_CALL = 250_000;
export const MAX_REJECTS_PER_CALL = 1000;

export const RECORDS_PER_ROW = 500;
/** One page of n8n's API. */
export const ROWS_PER_LOT = 250;

/** These bound what a run holds in memory at once. It goes on until nothing is left. */
export const RECORDS_PER_BATCH = 100_000;
export const LOTS_PER_BATCH = 20;
export const EVENTS_PER_BATCH = 20_000;
export const RECORDS_PER_PAGE = 10_000;

/** Stripe remembers an identifier for 24 hours. An hour is left for clocks and calls in flight. */
export const RESEND_WINDOW_MS = 23 * HOUR_MS;

/** Ids, hourly entries and receipts outlast a monthly period and the audit of its invoice. */
export const RETENTION_MS = 45 * DAY_MS;
/** Single records are kept as long as the rest while there is room, and never for less than this. */
export const MIN_RECORD_RETENTION_MS = 7 * DAY_MS;
export const PERIOD_RETENTION_MS = 100 * DAY_MS;
export const HISTORY_RETENTION_MS = 731 * DAY_MS;

/** Usage from this long before a subscription began counts in its first period. */
export const LEAD_IN_MS = DAY_MS;

/** Stripe keeps a period's invoice open for an hour at least. The rest is left for posting. */
export const GRACE_MS = 45 * MINUTE_MS;

/** Subscriptions that were read longer ago are read again before anything is routed. */
export const SUBSCRIPTIONS_FRESH_MS = 10 * MINUTE_MS;
