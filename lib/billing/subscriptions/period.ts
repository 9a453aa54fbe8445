import { DateTime } from 'luxon';

interface Cycle {
	/** Day, week, month or year. */
	unit: string;
	count: number;
	dayOfMonth?: number;
}

/** The start of the whole period that ends then. A cycle on the 31st falls on the last day of a shorter month. */
export function periodStartBefore(endMs: number, { unit, count, dayOfMonth }: Cycle): number {
	const start = DateTime.fromMillis(endMs, { zone: 'utc' }).minus({ [unit]: count });
	if (unit !== 'month' || !dayOfMonth) return start.toMillis();
	return start.set({ day: Math.min(dayOfMonth, start.endOf('month').day) }).toMillis();
}
