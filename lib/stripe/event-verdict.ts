import { explain } from '../errors';
import { type HttpReply, isReplay, isReply, isSuccess, type NoReply } from './http';
import { shouldRetry } from './retry';
import { StripeError } from './stripe-error';

/** What one reply means for the events that it answers. */
export interface Verdict {
	/**
	 * `retry`: try again after a wait. `replayed`: an error that Stripe stored for the idempotency
	 * key. `stop`: no event can pass until the credential is mended. The rest are event statuses.
	 */
	kind: 'sent' | 'duplicate' | 'rejected' | 'failed' | 'retry' | 'replayed' | 'stop';
	reason: string;
	/** Stripe may have taken the events, although it did not say so. */
	inDoubt: boolean;
	reply: HttpReply | NoReply;
}

const ALREADY_HELD =
	'Stripe already has an event with this identifier, so nothing more was billed.';
const OTHER_VALUES =
	'This identifier was already used with other values, and Stripe may hold that earlier event. Check what was billed, and post only the difference, under a new batch or identifier.';
const NO_METER_FIX =
	'Create the meter with Export Stripe Rate Card, or use the layout and event name that it was made with.';

const isUnclear = (status: number) => status < 300 || status === 408 || status >= 500;

const isDuplicate = ({ status, code, stripeMessage }: StripeError) =>
	status === 400 &&
	(code === 'duplicate_meter_event' ||
		stripeMessage.startsWith('An event already exists with identifier'));

/** A key that is in use by a request still in progress has the same type, and passes. */
const isChangedRequest = ({ type, code, stripeMessage }: StripeError) =>
	[type, code].includes('idempotency_error') &&
	code !== 'idempotency_key_in_use' &&
	!/in.progress/i.test(stripeMessage);

const isBadVersion = ({ status, stripeMessage }: StripeError) =>
	status === 400 && /\bAPI version\b|\bStripe-Version\b/i.test(stripeMessage);

/** Judges a success that has the body that Stripe gives. */
export function judgeSuccess(reply: HttpReply, note = ''): Verdict {
	return isReplay(reply)
		? { kind: 'duplicate', reason: ALREADY_HELD, inDoubt: false, reply }
		: { kind: 'sent', reason: note, inDoubt: false, reply };
}

/** Judges any other reply. */
export function judgeError(path: string, reply: HttpReply | NoReply): Verdict {
	const error = new StripeError({ method: 'POST', path }, reply);
	const { status } = error;
	const inDoubt = isReply(reply) ? isUnclear(status) : reply.mayHaveArrived;
	const verdict = (kind: Verdict['kind'], reason = explain(error)) => ({
		kind,
		reason,
		inDoubt,
		reply,
	});
	if (isDuplicate(error)) return verdict('duplicate', ALREADY_HELD);
	if (isChangedRequest(error)) return { ...verdict('rejected', OTHER_VALUES), inDoubt: true };
	if (isReplay(reply)) return verdict('replayed');
	if (error.code === 'billing_meter_event_session_expired') return verdict('retry');
	if (status === 401 || status === 403 || isBadVersion(error)) return verdict('stop');
	if (isSuccess(reply) || shouldRetry(reply)) return verdict('retry');
	// Only Stripe's own refusal of the event is final. A proxy's 400 or a 404 says nothing about it.
	if (status !== 400 || !(error.code || error.type)) return verdict('failed');
	const noMeter = error.code === 'no_meter' || /^no (active )?meter/i.test(error.stripeMessage);
	return noMeter
		? verdict('rejected', `${error.message.replace(/\.$/, '')}. ${NO_METER_FIX}`)
		: verdict('rejected');
}
