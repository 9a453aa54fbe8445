import type Stripe from 'stripe';
import { BillingError, explain } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { count } from '../../wording';

type Report = Stripe.Events.V1BillingMeterErrorReportTriggeredEvent['data'];

/** Stripe's codes are an open set. Any other is shown as it came. */
const FIXES = new Map([
	[
		'meter_event_customer_not_found',
		'Correct the customer ID at its source, and check that it is from this account and mode.',
	],
	[
		'meter_event_no_customer_defined',
		"Post with the payload key that the meter's customer mapping names.",
	],
	['no_meter', 'Apply the rate card, and post with the same layout and event name.'],
	['archived_meter', 'Reactivate the meter in Stripe.'],
	['timestamp_too_far_in_past', 'Send the usage with a time in the last 35 days.'],
	['timestamp_in_future', "Correct the clock or time zone at the usage's source."],
]);

function describeReport({ reason, validation_start, validation_end }: Report) {
	const errors = reason.error_types.map(({ code, error_count, sample_errors }) => ({
		code,
		count: error_count,
		fix: FIXES.get(code) ?? '',
		samples: sample_errors.map(({ error_message, request }) => ({
			message: error_message,
			identifier: request?.identifier ?? null,
		})),
	}));
	const causes = errors.map((error) => `${error.count} × ${error.code}`).join(', ');
	const example = errors[0]?.samples[0]?.message.replace(/\.$/, '');
	return {
		summary: `Stripe dropped ${count(reason.error_count, 'meter event')} without billing (${causes})${example ? `: ${example}` : ''}.`,
		error_count: reason.error_count,
		errors,
		validation_start,
		validation_end,
	};
}

/** A thin event holds no detail. If that cannot be fetched, the alarm is still raised. */
export async function describeMeterErrors(stripe: StripeClient, eventId: string) {
	try {
		const { data } = await stripe.get<{ data: Report }>(path`/v2/core/events/${eventId}`);
		return describeReport(data);
	} catch (error) {
		if (!(error instanceof BillingError)) throw error;
		return {
			summary: `Stripe dropped meter events without billing; see event ${eventId} in Stripe, because its detail could not be fetched.`,
			detail_error: explain(error),
		};
	}
}
