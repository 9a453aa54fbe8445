import type { Json } from '../../collections';
import { DAY_MS, toIso } from '../../time';
import { formatMonth, type Period } from '../../reports/calendar';
import { toDay } from '../../time';
import { monthBefore } from '../../reports/margins';

/** A repeated receipt follows its original within a day, and must be read together with it. */
const REPEAT_WINDOW_MS = DAY_MS;

/** What to read for a month's page, so that it need not read every receipt. */
export function readingWindow(month: Period, history: Json[]) {
	const coveredUntil = history.reduce(
		(latest, row) => Math.max(latest, Date.parse(String(row.last_recorded_at)) || 0),
		REPEAT_WINDOW_MS,
	);
	return {
		month: formatMonth(month),
		from_day: toDay(monthBefore(month).startMs),
		before_day: toDay(month.endMs),
		recorded_since: toIso(coveredUntil - REPEAT_WINDOW_MS),
	};
}
