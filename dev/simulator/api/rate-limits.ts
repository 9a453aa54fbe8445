import { rateLimited } from './errors';
import type { Call } from './route';

interface Limit {
	name: string;
	perSecond: number;
	cost: number;
}

function limitOf({ request, key }: Call): Limit {
	if (!key.live) return { name: 'sandbox', perSecond: 25, cost: 1 };
	if (request.path.endsWith('/meter_event_stream')) {
		const { events } = request.params;
		return { name: 'stream', perSecond: 10_000, cost: Array.isArray(events) ? events.length : 1 };
	}
	return request.path.endsWith('/meter_events') && !request.connectAccount
		? { name: 'events', perSecond: 1000, cost: 1 }
		: { name: 'api', perSecond: 100, cost: 1 };
}

export type RateBuckets = Map<string, { tokens: number; filledMs: number }>;

/** A token bucket that holds one second of calls. */
export function checkRate(call: Call) {
	const { settings, rateBuckets, nowMs } = call.account;
	if (!settings.rateLimits) return;
	const { name, perSecond, cost } = limitOf(call);
	const last = rateBuckets.get(name) ?? { tokens: perSecond, filledMs: nowMs };
	const refill = (Math.max(0, nowMs - last.filledMs) * perSecond) / 1000;
	const tokens = Math.min(perSecond, last.tokens + refill);
	if (tokens < cost) throw rateLimited();
	rateBuckets.set(name, { tokens: tokens - cost, filledMs: nowMs });
}
