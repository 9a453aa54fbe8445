import { DateTime } from 'luxon';

export interface Cycle {
	unit: 'day' | 'week' | 'month' | 'year';
	count: number;
	/** Every period ends a whole number of cycles before or after this time. */
	anchorMs: number;
}

interface Step {
	/** Day, week, month or year. */
	unit: string;
	count: number;
	dayOfMonth?: number;
}

/** The start of the whole period that ends then. A cycle on the 31st falls on the last day of a shorter month. */
export function periodStartBefore(endMs: number, { unit, count, dayOfMonth }: Step): number {
	const start = DateTime.fromMillis(endMs, { zone: 'utc' }).minus({ [unit]: count });
	if (unit !== 'month' || !dayOfMonth) return start.toMillis();
	return start.set({ day: Math.min(dayOfMonth, start.endOf('month').day) }).toMillis();
}

/** A leap day comes round within this many months. */
const MAX_STEPS_BACK = 48;

/** The end of a period that falls on the cycle's own day, which that of a short month does not. */
export function anchorFrom(endMs: number, step: Step): number {
	let anchorMs = endMs;
	const isOnDay = () => !step.dayOfMonth || new Date(anchorMs).getUTCDate() === step.dayOfMonth;
	for (let back = 0; back < MAX_STEPS_BACK && !isOnDay(); back++) {
		anchorMs = periodStartBefore(anchorMs, step);
	}
	return anchorMs;
}
