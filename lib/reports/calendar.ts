import { DateTime } from 'luxon';
import { badField } from '../errors';

export interface Period {
	startMs: number;
	/** Exclusive. */
	endMs: number;
}

const utc = (ms: number) => DateTime.fromMillis(ms, { zone: 'utc', locale: 'en-US' });

export const formatTime = (ms: number, luxonFormat: string): string =>
	utc(ms).toFormat(luxonFormat);

export const formatDay = (ms: number): string => formatTime(ms, 'd LLL yyyy');

export const formatMinute = (ms: number): string => formatTime(ms, "d LLL yyyy, HH:mm 'UTC'");

export const addMonths = (ms: number, months: number): number =>
	utc(ms).plus({ months }).toMillis();

/** The UTC month that holds a time. */
export function calendarMonth(ms: number): Period {
	const startMs = utc(ms).startOf('month').toMillis();
	return { startMs, endMs: addMonths(startMs, 1) };
}

export const formatMonth = ({ startMs }: Period): string => formatTime(startMs, 'yyyy-LL');

export const monthName = ({ startMs }: Period): string => formatTime(startMs, 'LLLL yyyy');

/** A month such as 2026-11. Blank is this month. */
export function parseMonth(value: unknown, now: number): Period {
	const text = String(value ?? '').trim();
	if (!text) return calendarMonth(now);
	if (/^2\d{3}-(0[1-9]|1[0-2])$/.test(text)) return calendarMonth(Date.parse(text));
	throw badField('The month', value, 'is not a month', 'Write it like 2026-11.');
}

export const within = <T extends { timeMs: number }>(items: T[], period: Period): T[] =>
	items.filter(({ timeMs }) => timeMs >= period.startMs && timeMs < period.endMs);
