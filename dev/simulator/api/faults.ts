import { ApiError, rateLimited, tooManyConcurrent } from './errors';
import { jsonReply, type LoggedRequest, type Reply } from './messages';

export interface Fault {
	/**
	 * A status to answer with, a connection closed with no reply, or a call left open until the
	 * faults are cleared. v1 saves a 500 under the idempotency key; use 503 for a passing error.
	 */
	fail: number | 'lostReply' | 'hang';
	/** Whether the call takes effect first. By default only for `lostReply` and `hang`. */
	afterWrite?: boolean;
	/** Text that the path contains, or a pattern. */
	path?: string | RegExp;
	method?: 'GET' | 'POST' | 'DELETE';
	when?: (request: LoggedRequest) => boolean;
	/** Starts at this matching request, counted from 1. */
	nth?: number;
	/** How many times it strikes: by default once with `nth`, and otherwise without end. */
	count?: number;
	/** The chance, 0 to 1, that it strikes a matching request. The same seed gives the same draws. */
	rate?: number;
	seed?: number;
	/** Sets `Stripe-Should-Retry`. */
	shouldRetry?: boolean;
	retryAfterSeconds?: number;
}

/** The mulberry32 generator. */
function seededRandom(seed: number) {
	return () => {
		seed = (seed + 0x6d2b79f5) | 0;
		let bits = Math.imul(seed ^ (seed >>> 15), seed | 1);
		bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
		return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
	};
}

export class InjectedFault {
	/** How many requests it has struck. */
	hits = 0;
	private matches = 0;
	private readonly random: () => number;
	private announce = () => {};
	/** Resolves when it first strikes. */
	readonly struck = new Promise<void>((resolve) => (this.announce = resolve));

	constructor(
		readonly fault: Fault,
		defaultSeed: number,
	) {
		this.random = seededRandom(fault.seed ?? defaultSeed);
	}

	strikes(request: LoggedRequest): boolean {
		const { path = '', method = request.method, when, nth, rate = 1 } = this.fault;
		const onPath = typeof path === 'string' ? request.path.includes(path) : path.test(request.path);
		if (!onPath || method !== request.method || (when && !when(request))) return false;
		const count = this.fault.count ?? (nth ? 1 : Infinity);
		if (++this.matches < (nth ?? 1) || this.hits >= count || this.random() >= rate) return false;
		this.hits++;
		this.announce();
		return true;
	}
}

export const strikesAfterWrite = (fault: Fault) =>
	fault.afterWrite ?? typeof fault.fail === 'string';

function errorFor(status: number): ApiError {
	if (status === 429) return rateLimited();
	return status === 409 ? tooManyConcurrent() : new ApiError(status, 'An unknown error occurred');
}

export function faultReply(status: number, { shouldRetry, retryAfterSeconds }: Fault): Reply {
	return jsonReply(status, errorFor(status).body, {
		...(shouldRetry !== undefined && { 'stripe-should-retry': String(shouldRetry) }),
		...(retryAfterSeconds !== undefined && { 'retry-after': String(retryAfterSeconds) }),
	});
}
