import { SECOND_MS } from '../time';
import type { Clock } from './http';

/** Timers are coarse, so a pacer that is late may catch up by this much. */
const CATCH_UP_MS = 50;
const SLOWEST_PER_SECOND = 10;
const SLOW_DOWN = 0.85;
const SPEED_UP = 1.03;

/** Spaces requests evenly. It slows down with each 429, and recovers with each accepted request. */
export class Pacer {
	private perSecond: number;
	private nextMs: number;
	private pausedUntilMs = 0;
	private queue: Promise<void> = Promise.resolve();

	constructor(
		private readonly clock: Clock,
		private readonly maxPerSecond: number,
	) {
		this.perSecond = maxPerSecond;
		this.nextMs = clock.now();
	}

	/** Resolves when the caller may send, or as soon as it no longer wants to. One caller sleeps at a time. */
	turn(isWanted: () => boolean): Promise<void> {
		this.queue = this.queue.then(async () => {
			if (!isWanted()) return;
			const now = this.clock.now();
			const startMs = Math.max(this.nextMs, this.pausedUntilMs, now - CATCH_UP_MS);
			this.nextMs = startMs + SECOND_MS / this.perSecond;
			if (startMs > now) await this.clock.sleep(Math.ceil(startMs - now));
		});
		return this.queue;
	}

	accepted(): void {
		this.perSecond = Math.min(this.perSecond * SPEED_UP, this.maxPerSecond);
	}

	limited(pauseMs: number): void {
		const slowest = Math.min(SLOWEST_PER_SECOND, this.maxPerSecond);
		this.perSecond = Math.max(this.perSecond * SLOW_DOWN, slowest);
		if (pauseMs > 0) this.pausedUntilMs = Math.max(this.pausedUntilMs, this.clock.now() + pauseMs);
	}
}
