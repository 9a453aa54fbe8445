import { isDeepStrictEqual } from 'node:util';
import { DAY_MS } from '../account/time';
import { ApiError, ParamError } from './errors';
import { isV2, type LoggedRequest, type Reply } from './messages';
import type { Call } from './route';

const MAX_KEY_LENGTH = 255;
const V1_WINDOW_MS = DAY_MS;
const V2_WINDOW_MS = 30 * DAY_MS;

export type SavedReplies = Map<string, { request: LoggedRequest; reply: Reply }>;

/** A v1 key is shared by every endpoint, and a v2 key belongs to one. */
function slotOf({ request, account }: Call): string | undefined {
	const { idempotencyKey, method, path } = request;
	if (!idempotencyKey || method === 'GET') return undefined;
	if (!isV2(request)) return method === 'POST' ? `v1 ${idempotencyKey}` : undefined;
	const ignored = !account.settings.v2Idempotency && path.startsWith('/v2/billing/meter_event');
	return ignored || path.endsWith('_stream') ? undefined : `${path} ${idempotencyKey}`;
}

function mismatch(request: LoggedRequest): ApiError {
	const type = 'idempotency_error';
	return isV2(request)
		? new ApiError(409, 'An idempotent retry occurred with different request parameters.', {
				type,
				code: type,
			})
		: new ApiError(
				400,
				'Keys for idempotent requests can only be used with the same parameters they were first used with.',
				{ type },
			);
}

/** The reply that this call's key already has, if it has one. */
export function replay(call: Call): Reply | undefined {
	const { request, account } = call;
	const slot = slotOf(call);
	if (!slot) return undefined;
	if (String(request.idempotencyKey).length > MAX_KEY_LENGTH) {
		throw new ParamError(`An idempotency key has at most ${MAX_KEY_LENGTH} characters.`);
	}
	if (!call.lock(slot)) {
		throw new ApiError(409, 'There is currently another in-progress request using this key.', {
			code: 'idempotency_key_in_use',
		});
	}
	const saved = account.savedReplies.get(slot);
	const windowMs = isV2(request) ? V2_WINDOW_MS : V1_WINDOW_MS;
	if (!saved || account.nowMs - saved.request.receivedMs >= windowMs) return undefined;
	if (
		saved.request.path !== request.path ||
		!isDeepStrictEqual(saved.request.params, request.params)
	) {
		throw mismatch(request);
	}
	request.replayed = true;
	const advice = saved.reply.status >= 400 && { 'stripe-should-retry': 'false' };
	return { ...saved.reply, headers: { ...advice, 'idempotent-replayed': 'true' } };
}

/** v1 keeps errors too, even a 500. v2 keeps successes, and runs a failed call again. */
export function remember(call: Call, reply: Reply) {
	const slot = slotOf(call);
	const kept = isV2(call.request)
		? reply.status < 300
		: reply.status !== 409 && reply.status !== 429;
	if (slot && kept) call.account.savedReplies.set(slot, { request: call.request, reply });
}
