import type { Recurring } from '../catalogue/prices';

/** In Unix seconds. The end is not part of it. */
export interface Period {
	start: number;
	end: number;
}

const DAY_SECONDS = 86_400;

/** A day that a month lacks, such as the 31st, becomes its last day. */
export function onDayOfMonth(time: number, monthsLater: number, day?: number): number {
	const date = new Date(time * 1000);
	const month = date.getUTCMonth() + monthsLater;
	const lastDay = new Date(Date.UTC(date.getUTCFullYear(), month + 1, 0)).getUTCDate();
	return date.setUTCMonth(month, Math.min(day ?? date.getUTCDate(), lastDay)) / 1000;
}

/** The billing periods that follow from an anchor. */
export class Cycle {
	/** A planned cancellation, which cuts short the period that it falls in. */
	stop = Infinity;
	inTrial = false;
	private index = 0;

	/** The first period runs from `start` to the next boundary, so it may be short. */
	constructor(
		private readonly recurring: Pick<Recurring, 'interval' | 'interval_count'>,
		public anchor: number,
		private readonly start: number,
		private readonly dayOfMonth?: number,
	) {
		while (this.boundary(this.index) > start) this.index--;
	}

	/** Makes the first period a trial, of any length. */
	withTrialUntil(end: number): this {
		this.anchor = end;
		this.index = -1;
		this.inTrial = true;
		return this;
	}

	private boundary(index: number): number {
		const { interval, interval_count } = this.recurring;
		const steps = index * interval_count;
		if (interval === 'day') return this.anchor + steps * DAY_SECONDS;
		if (interval === 'week') return this.anchor + steps * 7 * DAY_SECONDS;
		return onDayOfMonth(this.anchor, interval === 'year' ? steps * 12 : steps, this.dayOfMonth);
	}

	get current(): Period {
		return {
			start: this.inTrial ? this.start : Math.max(this.start, this.boundary(this.index)),
			end: Math.min(this.stop, this.boundary(this.index + 1)),
		};
	}

	get next(): Period {
		return { start: this.boundary(this.index + 1), end: this.boundary(this.index + 2) };
	}

	/** The length of the current period, had it not been cut short. */
	get fullSeconds(): number {
		return this.boundary(this.index + 1) - this.boundary(this.index);
	}

	roll() {
		this.index++;
		this.inTrial = false;
	}
}
