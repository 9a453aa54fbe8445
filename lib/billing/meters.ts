import type Stripe from 'stripe';
import { Decimal } from '../decimal';
import { badField } from '../errors';
import { METERS } from './rate-card/meters';
import type { StripeClient } from '../stripe/client';
import { path } from '../stripe/http';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../time';

export type Meter = Stripe.Billing.Meter;

export const listMeters = (stripe: StripeClient) => stripe.list<Meter>(METERS);

/** The meter with this ID, or else the active one with this event name. */
export function pickMeter(meters: Meter[], idOrName: string): Meter {
	const named = meters.filter((meter) => meter.id === idOrName || meter.event_name === idOrName);
	const meter = named.find(({ status }) => status === 'active') ?? named[0];
	if (meter) return meter;
	throw badField('The meter', idOrName, 'is not in this Stripe account', 'Pick one from the list.');
}

const STEP_MS = { none: MINUTE_MS, hour: HOUR_MS, day: DAY_MS };
export type Grouping = keyof typeof STEP_MS;

export interface Summary {
	startMs: number;
	endMs: number;
	value: Decimal;
}

interface SummaryQuery {
	meter: string;
	customer: string;
	startMs: number;
	endMs: number;
	grouping: Grouping;
}

/** Oldest first. Stripe takes only whole minutes, hours or days, so the range is widened to them. */
export async function readSummaries(stripe: StripeClient, query: SummaryQuery): Promise<Summary[]> {
	const step = STEP_MS[query.grouping];
	const summaries = await stripe.list<Stripe.Billing.MeterEventSummary>(
		path`/v1/billing/meters/${query.meter}/event_summaries`,
		{
			customer: query.customer,
			start_time: (Math.floor(query.startMs / step) * step) / SECOND_MS,
			end_time: (Math.ceil(query.endMs / step) * step) / SECOND_MS,
			value_grouping_window: query.grouping === 'none' ? undefined : query.grouping,
		},
	);
	return summaries
		.map(({ start_time, end_time, aggregated_value }) => ({
			startMs: start_time * SECOND_MS,
			endMs: end_time * SECOND_MS,
			value: new Decimal(aggregated_value),
		}))
		.sort((a, b) => a.startMs - b.startMs);
}
