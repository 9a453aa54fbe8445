import type Stripe from 'stripe';
import { isObject } from '../collections';
import type { OutgoingEvent } from './meter-event';
import { MINUTE_MS, toUnixSeconds } from '../time';
import type { Connection } from './client';
import { judgeError, judgeSuccess, type Verdict } from './event-verdict';
import { encode, type HttpReply, isSuccess, type NoReply, type StripeRequest } from './http';

export const EVENT_APIS = ['v2', 'v1', 'stream'] as const;
export type EventApi = (typeof EVENT_APIS)[number];

export const STREAM_NOTE =
	"Accepted by the stream, which checks events later. Errors arrive afterwards, as Stripe's meter error events.";

const SESSION_PATH = '/v2/billing/meter_event_session';
const STREAM_PATH = '/v2/billing/meter_event_stream';
const SESSION_LIFE_MS = 15 * MINUTE_MS;
/** The share of a session's life after which it is renewed. */
const SESSION_USE = 0.8;

/** One of Stripe's three ways to take events. It makes single attempts, and never throws. */
export interface Channel {
	eventsPerRequest: number;
	/** Gets what a request needs, and gives a verdict only where that fails. */
	prepare(): Promise<Verdict | undefined>;
	/** `keySuffix` makes the idempotency key a new one. */
	post(events: [OutgoingEvent, ...OutgoingEvent[]], keySuffix: string): Promise<Verdict>;
}

async function post(
	{ send }: Connection,
	request: Omit<StripeRequest, 'method'>,
): Promise<HttpReply | NoReply> {
	try {
		return await send(encode({ method: 'POST', ...request }));
	} catch {
		return { status: 0, problem: 'no reply', mayHaveArrived: true };
	}
}

const v2Body = ({ event_name, identifier, timestamp, payload }: OutgoingEvent) =>
	({
		event_name,
		identifier,
		timestamp,
		payload,
	}) satisfies Stripe.V2.Billing.MeterEventCreateParams;

const v1Body = (event: OutgoingEvent): Stripe.Billing.MeterEventCreateParams => ({
	...v2Body(event),
	timestamp: event.timestamp ? toUnixSeconds(Date.parse(event.timestamp)) : undefined,
});

// A proxy or a wrong base URL can answer 200 too, so a success must look like Stripe's.
const isEcho = (body: unknown, { identifier }: OutgoingEvent) =>
	isObject(body) &&
	(body.identifier === identifier || String(body.object).endsWith('billing.meter_event'));

const isStreamReceipt = ({ body, headers }: HttpReply) =>
	isObject(body) && (Object.keys(body).length === 0 || 'request-id' in headers);

function singleChannel(connection: Connection, api: 'v1' | 'v2'): Channel {
	const path = `/${api}/billing/meter_events`;
	return {
		eventsPerRequest: 1,
		prepare: async () => undefined,
		async post([event], keySuffix) {
			const params = api === 'v1' ? v1Body(event) : v2Body(event);
			const idempotencyKey = event.identifier + keySuffix;
			const reply = await post(connection, { path, params, idempotencyKey });
			return isSuccess(reply) && isEcho(reply.body, event)
				? judgeSuccess(reply)
				: judgeError(path, reply);
		},
	};
}

function streamChannel(connection: Connection): Channel {
	const { clock } = connection;
	let token = '';
	let renewAtMs = -Infinity;
	let opening: Promise<Verdict | undefined> | undefined;

	async function openSession(): Promise<Verdict | undefined> {
		const askedMs = clock.now();
		const reply = await post(connection, { path: SESSION_PATH });
		const session: Partial<Stripe.V2.Billing.MeterEventSession> =
			isSuccess(reply) && isObject(reply.body) ? reply.body : {};
		if (typeof session.authentication_token !== 'string') {
			const verdict = judgeError(SESSION_PATH, reply);
			// No event went with this request, so none is refused and none is in doubt.
			return { ...verdict, kind: verdict.kind === 'retry' ? 'retry' : 'stop', inDoubt: false };
		}
		// Both times are Stripe's, so a wrong clock here does not matter.
		const lifeMs = Date.parse(session.expires_at ?? '') - Date.parse(session.created ?? '');
		token = session.authentication_token;
		renewAtMs = askedMs + (lifeMs || SESSION_LIFE_MS) * SESSION_USE;
		return undefined;
	}

	return {
		eventsPerRequest: 100,
		async prepare() {
			if (clock.now() < renewAtMs) return undefined;
			opening ??= openSession().finally(() => (opening = undefined));
			return await opening;
		},
		async post(events) {
			const streamToken = token;
			const params = { events: events.map(v2Body) };
			const reply = await post(connection, { path: STREAM_PATH, params, streamToken });
			if (reply.status === 401 && token === streamToken) renewAtMs = -Infinity;
			return isSuccess(reply) && isStreamReceipt(reply)
				? judgeSuccess(reply, STREAM_NOTE)
				: judgeError(STREAM_PATH, reply);
		},
	};
}

export const channelFor = (connection: Connection, api: EventApi): Channel =>
	api === 'stream' ? streamChannel(connection) : singleChannel(connection, api);
