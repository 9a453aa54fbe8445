export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

export const seconds = (ms: number) => Math.floor(ms / 1000);

export const iso = (ms: number) => new Date(ms).toISOString();

/** A source of time, real by default, plus an offset. */
export class MovableClock {
	offsetMs = 0;

	constructor(private readonly source: () => number = () => Date.now()) {}

	now(): number {
		return this.source() + this.offsetMs;
	}

	advance(ms: number) {
		this.offsetMs += ms;
	}

	/** Time goes on from `time`. Going back undoes nothing. */
	set(time: number | string) {
		this.offsetMs = new Date(time).getTime() - this.source();
	}
}
