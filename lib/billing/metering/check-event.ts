import { isObject, type Json } from '../../collections';
import { badField } from '../../errors';
import { DAY_MS, MINUTE_MS } from '../../time';
import { MAX_EVENT_NAME_LENGTH } from '../../pricing/layout';
import {
	MAX_EVENT_AGE_DAYS,
	MAX_EVENT_LEAD_MINUTES,
	type OutgoingEvent,
} from '../../stripe/meter-event';

/** It travels as a header too, which takes printable ASCII and loses spaces at its ends. */
const IDENTIFIER = /^(?! )[\x20-\x7e]{1,100}(?<! )$/;

const PREPARED_FIX = 'Give this operation the events of Token Billing Ledger, unchanged.';

function checkTime(timestamp: string, now: number): void {
	const timeMs = Date.parse(timestamp);
	if (Number.isNaN(timeMs)) throw badField('timestamp', timestamp, 'is not a time', PREPARED_FIX);
	if (timeMs < now - MAX_EVENT_AGE_DAYS * DAY_MS) {
		const fix = 'To bill it all the same, give it a time in the current period and a batch.';
		throw badField('timestamp', timestamp, `is over ${MAX_EVENT_AGE_DAYS} days old`, fix);
	}
	if (timeMs > now + MAX_EVENT_LEAD_MINUTES * MINUTE_MS) {
		const problem = `is over ${MAX_EVENT_LEAD_MINUTES} minutes in the future`;
		throw badField('timestamp', timestamp, problem, 'Check its time zone, or post it later.');
	}
}

/** Stripe's rules for an event. The stream would accept a breach of them, and drop the event later. */
export function checkEvent(event: OutgoingEvent, now: number): OutgoingEvent {
	if (!IDENTIFIER.test(event.identifier)) {
		const fix = 'Use 1 to 100 letters, digits and punctuation marks, without accents.';
		throw badField('identifier', event.identifier, 'Stripe cannot take', fix);
	}
	if (event.event_name.length > MAX_EVENT_NAME_LENGTH) {
		const problem = `is over ${MAX_EVENT_NAME_LENGTH} characters`;
		throw badField(
			'The event name',
			event.event_name,
			problem,
			'Use a shorter event or model name.',
		);
	}
	if (event.timestamp !== undefined) checkTime(event.timestamp, now);
	return event;
}

/** An event that the ledger froze. Nothing in it is changed, so each attempt is the same request. */
export function readPrepared(row: Json, now: number): OutgoingEvent {
	const text = (field: string): string => {
		const value = row[field];
		if (typeof value === 'string' && value !== '') return value;
		throw badField(field, value, 'is not text', PREPARED_FIX);
	};
	const { payload } = row;
	if (!isObject(payload) || Object.values(payload).some((value) => typeof value !== 'string')) {
		throw badField('payload', payload, 'is not a set of text values', PREPARED_FIX);
	}
	const event = {
		event_name: text('event_name'),
		identifier: text('identifier'),
		timestamp: text('timestamp'),
		payload: payload as Record<string, string>,
		stripe_customer_id: text('stripe_customer_id'),
		send_before: row.send_before ? text('send_before') : undefined,
		livemode: typeof row.livemode === 'boolean' ? row.livemode : undefined,
	};
	// It is not sent any more, and goes back to the ledger. A rejection would hold its usage.
	if (event.send_before && Date.parse(event.send_before) < now) return event;
	if (!row.test_clock_time) return checkEvent(event, now);
	// Stripe checks the event of a customer on a test clock against that clock.
	const clockMs = Date.parse(text('test_clock_time'));
	if (!Number.isNaN(clockMs)) return checkEvent(event, clockMs);
	throw badField('test_clock_time', row.test_clock_time, 'is not a time', PREPARED_FIX);
}
