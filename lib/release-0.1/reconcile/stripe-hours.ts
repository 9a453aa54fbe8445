import { groupBy } from '../../collections';
import { type Decimal, sum } from '../../decimal';
import type { StripeClient } from '../../stripe/client';
import { type Meter, readSummaries, type Summary } from '../../billing/meters';
import { ifMissing } from '../../billing/stripe-values';

/** What Stripe counts for one customer and event name. */
export interface StripeHours {
	byHour: Map<number, Decimal>;
	/** Why these totals cannot be held against the ledger's. */
	problem?: { cause: string; fix: string };
}

interface Query {
	customer: string;
	/** All that have the event name, since a deactivated one keeps its usage. */
	meters: Meter[];
	startMs: number;
	endMs: number;
}

const none = (cause: string, fix: string): StripeHours => ({
	byHour: new Map(),
	problem: { cause, fix },
});

export async function stripeHours(
	stripe: StripeClient,
	{ meters, ...range }: Query,
): Promise<StripeHours> {
	if (meters.length === 0) {
		return none(
			'Stripe has no meter with this event name',
			'Check that the credential is for the account that the usage was posted to, and apply the rate card.',
		);
	}
	const summaries: Summary[] = [];
	for (const { id: meter } of meters) {
		const found = await readSummaries(stripe, { ...range, meter, grouping: 'hour' }).catch(
			ifMissing,
		);
		if (!found) {
			return none(
				'Stripe does not know this customer, so it dropped the events',
				'Correct the customer ID at its source, and send the usage again under new record IDs.',
			);
		}
		summaries.push(...found);
	}
	const byHour = new Map(
		[...groupBy(summaries, ({ startMs }) => startMs)].map(([hourMs, same]) => [
			hourMs,
			sum(same.map(({ value }) => value)),
		]),
	);
	if (meters.every(addsUpEvents)) return { byHour };
	const cause = 'The meter does not add up its events';
	return { byHour, problem: { cause, fix: 'Run the go-live check, which says what to change.' } };
}

const addsUpEvents = (meter: Meter) =>
	meter.default_aggregation.formula === 'sum' && !meter.event_time_window;
