import { HOUR_MS } from './time';

export const API_VERSION = '2026-11-18.endive';

export const DEFAULT_SETTINGS = {
	latencyMs: 0,
	/** Answers 429 above Stripe's rates for live, sandbox and Connect calls. */
	rateLimits: false,
	/** Whether v2 meter events honour `Idempotency-Key`, which Stripe does not document. */
	v2Idempotency: true,
	/** Takes meter events for customers that were never added. */
	anyCustomer: false,
	/** How long an event takes to show in summaries and invoice previews. */
	summaryLagMs: 0,
	/** How long after its period an invoice finalises. */
	gracePeriodMs: HOUR_MS,
	/** Shows a line's quantity in packages under `transform_quantity`, and not as reported. */
	quantityInPackages: true,
	/** Gives a graduated price one invoice line for each tier that is reached, as Stripe does. */
	linePerTier: false,
	/** Cuts every page of a list to this size, to exercise paging. */
	maxPageSize: 100,
};

export type Settings = typeof DEFAULT_SETTINGS;
