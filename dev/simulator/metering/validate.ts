import type { Account } from '../account/account';
import { DAY_MS, MINUTE_MS } from '../account/time';
import { testClockOf } from '../test-clocks/test-clocks';
import type { SentEvent } from './event-store';
import type { Meter } from './meters';

const MAX_AGE_MS = 35 * DAY_MS;
const MAX_LEAD_MS = 5 * MINUTE_MS;
const MAX_DIGITS = 15;
const MAX_DIMENSION_COMBINATIONS = 100;

interface Problem {
	/** Its code in an error report. */
	code: string;
	message: string;
	/** The APIs that answer 400 for it. The others answer 200 and drop the event. */
	refusedBy: Array<SentEvent['api']>;
	/** Its code in a v2 reply, where that differs. */
	v2Code?: string;
}

const early = (code: string, message: string, v2Code?: string): Problem => ({
	code,
	message,
	v2Code,
	refusedBy: ['v1', 'v2'],
});

const late = (code: string, message: string): Problem => ({ code, message, refusedBy: [] });

const field = ({ payload }: SentEvent, key: string) =>
	Object.hasOwn(payload, key) ? payload[key] : undefined;

export const customerOf = (meter: Meter, event: SentEvent) =>
	field(event, meter.customer_mapping.event_payload_key) ?? '';

export const valueOf = (meter: Meter, event: SentEvent) =>
	meter.default_aggregation.formula === 'count'
		? '1'
		: field(event, meter.value_settings.event_payload_key);

export const dimensionsOf = (meter: Meter, event: SentEvent) =>
	JSON.stringify(meter.dimension_payload_keys?.map((key) => field(event, key)) ?? []);

/** A customer on a test clock lives at its frozen time. */
export function customersTimeMs(account: Account, customer: string | undefined): number {
	const clock = testClockOf(account, customer);
	return clock ? clock.frozen_time * 1000 : account.nowMs;
}

function timeProblem({ timestampMs }: SentEvent, nowMs: number) {
	if (timestampMs < nowMs - MAX_AGE_MS) {
		return early(
			'timestamp_too_far_in_past',
			'The event timestamp cannot be more than 35 days in the past.',
		);
	}
	return timestampMs > nowMs + MAX_LEAD_MS
		? early(
				'timestamp_in_future',
				'The event timestamp cannot be more than 5 minutes in the future.',
			)
		: undefined;
}

function valueProblem(meter: Meter, event: SentEvent): Problem | undefined {
	const value = valueOf(meter, event);
	const key = meter.value_settings.event_payload_key;
	if (!value) {
		return early(
			'meter_event_value_not_found',
			`The payload has no value under '${key}'.`,
			'payload_no_value_defined',
		);
	}
	const refusal = { refusedBy: ['v2' as const], v2Code: 'payload_invalid_value' };
	if (!/^\d+$/.test(value) || Number(value) === 0) {
		return {
			...refusal,
			code: 'meter_event_invalid_value',
			message: `The value '${value}' must be a positive integer.`,
		};
	}
	return value.length > MAX_DIGITS
		? {
				...refusal,
				code: 'meter_event_value_too_many_digits',
				message: `The value must have at most ${MAX_DIGITS} digits.`,
			}
		: undefined;
}

function customerProblem(account: Account, meter: Meter, event: SentEvent) {
	const customer = customerOf(meter, event);
	if (!customer) {
		const message = `Customer mapping key ${meter.customer_mapping.event_payload_key} not found in payload.`;
		return early('meter_event_no_customer_defined', message, 'payload_no_customer_defined');
	}
	return account.settings.anyCustomer || account.customers.has(customer)
		? undefined
		: late('meter_event_customer_not_found', `No customer was found with the id ${customer}.`);
}

function dimensionProblem(account: Account, meter: Meter, event: SentEvent) {
	if (!meter.dimension_payload_keys) return undefined;
	const absent = meter.dimension_payload_keys.filter((key) => !field(event, key));
	if (absent.length > 0) {
		return late(
			'missing_dimension_payload_keys',
			`The payload lacks the dimensions ${absent.join(', ')}.`,
		);
	}
	const seen = account.usage.series(meter.id, customerOf(meter, event)).dimensionValues;
	return seen.size >= MAX_DIMENSION_COMBINATIONS && !seen.has(dimensionsOf(meter, event))
		? late(
				'meter_event_dimension_count_too_high',
				'The customer has too many combinations of dimensions.',
			)
		: undefined;
}

export function problemsOf(
	account: Account,
	meter: Meter | undefined,
	event: SentEvent,
): Problem[] {
	if (!meter)
		return [early('no_meter', `No meter was found matching event_name ${event.eventName}.`)];
	if (meter.status !== 'active') {
		return [early('archived_meter', `The meter with event_name ${event.eventName} is archived.`)];
	}
	return [
		timeProblem(event, customersTimeMs(account, customerOf(meter, event))),
		customerProblem(account, meter, event),
		valueProblem(meter, event),
		dimensionProblem(account, meter, event),
	].filter((problem) => problem !== undefined);
}
