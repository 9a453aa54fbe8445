import { randomUUID } from 'node:crypto';
import { iso, MINUTE_MS, seconds } from '../account/time';
import { invalid, missingParameter } from '../api/errors';
import {
	dictionary,
	fields,
	integer,
	list,
	matching,
	none,
	oneOf,
	type Read,
	rfc3339Ms,
	text,
} from '../api/params';
import { type Call, route } from '../api/route';
import type { SentEvent } from './event-store';
import { ingest } from './ingest';
import { customersTimeMs } from './validate';

const SESSION_MS = 15 * MINUTE_MS;
const MAX_STREAM_EVENTS = 100;

const required = { event_name: text(100), payload: dictionary(matching(/^/, 'a string')) };
const v1Event = fields(required, { identifier: text(100), timestamp: integer() });
const v2Event = fields(required, { identifier: text(100), timestamp: rfc3339Ms });

function receive(call: Call, api: SentEvent['api'], params: Read<typeof v2Event>) {
	const receivedMs = call.account.nowMs;
	const { event_name, payload, identifier = randomUUID() } = params;
	const customerKey = call.account.metersByEventName.get(event_name)?.customer_mapping;
	const customer = customerKey && payload[customerKey.event_payload_key];
	const timestamp = params.timestamp ?? customersTimeMs(call.account, customer);
	ingest(call, {
		api,
		eventName: event_name,
		identifier,
		timestampMs: timestamp,
		receivedMs,
		payload,
	});
	const time = api === 'v1' ? seconds : iso;
	return {
		object: api === 'v1' ? 'billing.meter_event' : 'v2.billing.meter_event',
		created: time(receivedMs),
		event_name,
		identifier,
		livemode: call.key.live,
		payload,
		timestamp: time(timestamp),
	};
}

const adjustment = fields({
	event_name: text(100),
	type: oneOf('cancel'),
	cancel: fields({ identifier: text(100) }),
});

function cancel({ account, key }: Call, params: Read<typeof adjustment>) {
	const { identifier } = params.cancel;
	const event = account.usage.recent(identifier, account.nowMs);
	if (!event || !('meterId' in event) || event.eventName !== params.event_name) {
		throw invalid(
			`No event with identifier ${identifier} was received in the last 24 hours.`,
			'cancel[identifier]',
		);
	}
	if (event.cancelled)
		throw invalid(`The event with identifier ${identifier} is already cancelled.`);
	event.cancelled = true;
	return { ...params, livemode: key.live, status: 'pending' };
}

export const meterEventRoutes = [
	route('POST /v2/billing/meter_events', 'meterEvents', v2Event, (call, params) =>
		receive(call, 'v2', params),
	),
	route('POST /v1/billing/meter_events', 'meterEvents', v1Event, (call, params) =>
		receive(call, 'v1', { ...params, timestamp: params.timestamp && params.timestamp * 1000 }),
	),
	route(
		'POST /v2/billing/meter_event_stream',
		'meterEvents',
		fields({ events: list(v2Event, MAX_STREAM_EVENTS) }),
		(call, { events }) => {
			if (events.length === 0) throw missingParameter('events');
			for (const event of events) receive(call, 'stream', event);
			return {};
		},
	),
	route('POST /v2/billing/meter_event_session', 'meterEvents', none, ({ account, key }) => {
		const token = randomUUID();
		const expiresMs = account.nowMs + SESSION_MS;
		account.streamSessions.set(token, { key, expiresMs });
		return {
			...account.stampV2('mes', 'v2.billing.meter_event_session'),
			authentication_token: token,
			expires_at: iso(expiresMs),
		};
	}),
	route('POST /v1/billing/meter_event_adjustments', 'adjustments', adjustment, (call, params) => ({
		object: 'billing.meter_event_adjustment',
		...cancel(call, params),
	})),
	route('POST /v2/billing/meter_event_adjustments', 'adjustments', adjustment, (call, params) => ({
		...call.account.stampV2('mea', 'v2.billing.meter_event_adjustment'),
		...cancel(call, params),
	})),
];
