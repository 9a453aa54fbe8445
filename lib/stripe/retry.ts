import { SECOND_MS } from '../time';
import { type HttpReply, isReply, type NoReply } from './http';

const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 8000;
const MAX_RETRY_AFTER_MS = 60_000;

export const DEFAULT_RETRIES = 5;

/** Whether the same request may succeed later. */
export const isPassing = (status: number): boolean =>
	status === 409 || status === 429 || status >= 500;

/** The one place that decides whether a call is tried again. */
export function shouldRetry(reply: HttpReply | NoReply): boolean {
	if (!isReply(reply)) return true;
	const advice = reply.headers['stripe-should-retry'];
	if (advice !== undefined) return advice === 'true';
	return isPassing(reply.status);
}

/** How long Stripe asks us to wait, or 0. */
export function retryAfterMs(reply: HttpReply | NoReply): number {
	const asked = isReply(reply) ? Number(reply.headers['retry-after']) * SECOND_MS : 0;
	return Math.min(asked || 0, MAX_RETRY_AFTER_MS);
}

/** Doubles with each retry and obeys Retry-After. `jitter`, from 0 to 1, keeps runs from returning together. */
export function retryDelayMs(
	retry: number,
	reply: HttpReply | NoReply,
	jitter = Math.random(),
): number {
	const backoff = Math.min(FIRST_DELAY_MS * 2 ** retry, MAX_DELAY_MS) * (0.5 + jitter / 2);
	return Math.max(backoff, retryAfterMs(reply));
}
