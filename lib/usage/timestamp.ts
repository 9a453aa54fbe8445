import { DateTime, FixedOffsetZone, Info } from 'luxon';
import { isObject } from '../collections';
import { badField } from '../errors';
import { DAY_MS, SECOND_MS } from '../time';

const EARLIEST_MS = Date.UTC(2001, 0);
const LATEST_MS = Date.UTC(2100, 0);
const MAX_LENGTH = 80;
const FIX = 'Use ISO 8601 such as 2026-03-04T09:30:00Z, or Unix seconds or milliseconds.';

const ISO_WITH_OFFSET = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/;
const GROUPED_EPOCH = /^(\d([,.' ’])\d{3}(?:\2\d{3}){2,3})(?:[.,]00?)?$/;
const NUMERIC_DATE = /^(\d{1,4})([./-])(\d{1,2})\2(\d{1,4})(?:[T,]?\s*(.*))?$/i;
const CLOCK =
	/^(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)? ?([ap]m)? ?(z|utc|gmt)? ?(?:([+-]\d{1,2})(?::?(\d\d))?)?$/i;
const WORDED_DATE =
	/^(\d{1,2}[ -][a-z]{3,9},?[ -]\d{4}|[a-z]{3,9} \d{1,2},? \d{4}),?(?: at)? ?(.*)$/i;
const WORDED_FORMATS = ['d MMM yyyy', 'd MMMM yyyy', 'MMM d yyyy', 'MMMM d yyyy'];

type Day = { year: number; month: number; day: number };

/** Seconds, milliseconds, microseconds and nanoseconds of this century do not overlap. */
function fromEpoch(count: number): number {
	if (count < 1e11) return Math.round(count * SECOND_MS);
	if (count < 1e14) return Math.floor(count);
	return Math.floor(count / (count < 1e17 ? 1e3 : 1e6));
}

/** A spreadsheet counts days from here, in the time of day that it shows. */
const SERIAL_ZERO_MS = Date.UTC(1899, 11, 30);
const isSerial = (days: number) =>
	days >= (EARLIEST_MS - SERIAL_ZERO_MS) / DAY_MS && days < (LATEST_MS - SERIAL_ZERO_MS) / DAY_MS;

function fromNumber(count: number, zone: string): number {
	if (!isSerial(count)) return fromEpoch(count);
	// The fraction of a day is a float, so 09:00 may be stored as a moment before it.
	const shown = SERIAL_ZERO_MS + Math.round((count * DAY_MS) / SECOND_MS) * SECOND_MS;
	return DateTime.fromMillis(shown, { zone: 'utc' })
		.setZone(zone, { keepLocalTime: true })
		.toMillis();
}

/** The common form, without luxon, which is thirty times slower. */
function fromIsoWithOffset(text: string): number {
	const day = Number(text.slice(8, 10));
	// Date.parse would read 30 February as 2 March.
	const exists = day < 29 || new Date(Date.parse(text.slice(0, 10))).getUTCDate() === day;
	return exists ? Date.parse(text) : NaN;
}

function numericDay(text: string, [first = '', mark, second = '', third = '']: string[]): Day {
	const [a, b, c] = [Number(first), Number(second), Number(third)];
	if (first.length === 4) return { year: a, month: b, day: c };
	// Nobody writes the month first with dots.
	const dayFirst = mark === '.' || a > 12 || a === b;
	if (third.length !== 4 || (!dayFirst && b <= 12)) {
		throw badField('timestamp', text, 'is ambiguous: day, month and year could be swapped', FIX);
	}
	return dayFirst ? { year: c, month: b, day: a } : { year: c, month: a, day: b };
}

function wordedDay(words: string): Day | undefined {
	const plain = words.replace(/[ ,-]+/g, ' ');
	return WORDED_FORMATS.map((format) => DateTime.fromFormat(plain, format, { locale: 'en' })).find(
		(date) => date.isValid,
	);
}

function atClock({ year, month, day }: Day, clock: string, zone: string): number {
	const match = CLOCK.exec(clock || '00:00');
	if (!match) return NaN;
	const [, hours, minute, second = 0, fraction = 0, half, utc, offsetHours, offsetMinutes] = match;
	if (half && Number(hours) > 12) return NaN;
	const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
	const time = { hour, minute: Number(minute), second: Number(second) };
	const ownZone = FixedOffsetZone.parseSpecifier(
		`utc${offsetHours ?? '+0'}:${offsetMinutes ?? '00'}`,
	);
	const date = DateTime.fromObject(
		{ year, month, day, ...time, millisecond: Number(`${fraction}00`.slice(0, 3)) },
		{ zone: utc || offsetHours ? ownZone : zone },
	);
	return date.toMillis();
}

function fromText(text: string, zone: string): number {
	if (ISO_WITH_OFFSET.test(text)) return fromIsoWithOffset(text);
	if (/^\d{9,19}([.,]\d+)?$/.test(text)) return fromEpoch(Number(text.replace(',', '.')));
	const [, grouped] = GROUPED_EPOCH.exec(text) ?? [];
	if (grouped) return fromEpoch(Number(grouped.replace(/\D/g, '')));
	if (/^\d{5}([.,]\d+)?$/.test(text)) return fromNumber(Number(text.replace(',', '.')), zone);
	const numeric = NUMERIC_DATE.exec(text);
	const worded = WORDED_DATE.exec(text);
	const day = numeric ? numericDay(text, numeric.slice(1)) : worded && wordedDay(worded[1] ?? '');
	const ms = day ? atClock(day, (numeric ? numeric[5] : worded?.[2]) ?? '', zone) : NaN;
	if (!Number.isNaN(ms)) return ms;
	// luxon would take a bare time of day, or a bare year, for a date.
	if (/^\d{4}-?\d\d-?\d\d/.test(text)) return DateTime.fromISO(text, { zone }).toMillis();
	return DateTime.fromRFC2822(text).toMillis();
}

function toMillis(value: unknown, zone: string): number {
	if (typeof value === 'number') return fromNumber(value, zone);
	if (typeof value === 'string') {
		return value.length > MAX_LENGTH ? NaN : fromText(value.trim().replace(/\s+/g, ' '), zone);
	}
	// A Date, or the DateTime of an n8n expression. Either can come from another realm.
	const read = isObject(value) && (value.toMillis ?? value.getTime);
	return typeof read === 'function' ? Number(read.call(value)) : NaN;
}

/** Milliseconds since 1970. A time that has no zone of its own is read in `zone`. */
export function parseTimestamp(value: unknown, zone = 'UTC'): number {
	const ms = toMillis(value, zone);
	if (ms >= EARLIEST_MS && ms < LATEST_MS) return ms;
	const problem = Number.isNaN(ms) ? 'is not a date and time' : 'is not in this century';
	throw badField('timestamp', value, problem, FIX);
}

export const hasOffset = (value: unknown): boolean =>
	typeof value === 'string' && ISO_WITH_OFFSET.test(value);

/** Whether a time names a day and no time of day. */
export const isDay = (value: unknown): boolean =>
	typeof value === 'string'
		? value.length < 20 &&
			/^\s*(\d{1,4}[./-]\d\d?[./-]\d{1,4}|\d{5}|[\w -]*[a-z]{3}[\w ,-]*)\s*$/i.test(value)
		: Number.isInteger(value) && isSerial(value as number);

export function checkZone(zone: string): string {
	if (Info.normalizeZone(zone).isValid) return zone;
	throw badField('The time zone', zone, 'is unknown', 'Use a name such as UTC or Europe/Berlin.');
}
