import { DateTime } from 'luxon';
import { checkZone, parseTimestamp } from '../../../lib/usage/timestamp';

const MS = Date.UTC(2026, 2, 14, 13, 30);

test.each([
	'2026-03-14T13:30:00Z',
	'2026-03-14T19:00:00+05:30',
	'2026-03-14T08:00:00-0530',
	'2026-03-14T13:30:00.000000123Z',
	'2026-03-14 13:30:00+00',
	'2026-03-14 13:30:00 UTC',
	'20260314T133000Z',
	'Sat, 14 Mar 2026 13:30:00 GMT',
	MS,
	MS / 1000,
	` ${MS / 1000} `,
	`${MS}000`,
	`${MS}000000`,
	new Date(MS),
	DateTime.fromMillis(MS, { zone: 'Asia/Tokyo' }),
])('%p is the same moment in any zone', (value) => {
	expect(parseTimestamp(value, 'America/New_York')).toBe(MS);
});

test.each([
	'2026-03-14T14:30:00',
	'2026-03-14 14:30',
	'2026/03/14 14:30:00',
	'14.03.2026 14:30',
	'14/03/2026, 14:30',
	'3/14/2026 2:30 PM',
	'14 Mar 2026 14:30',
	'March 14, 2026 at 2:30 pm',
])('%p is read in the given zone, or else in UTC', (value) => {
	expect(parseTimestamp(value, 'Europe/Berlin')).toBe(MS);
	expect(parseTimestamp(value)).toBe(MS + 3_600_000);
});

test.each([
	['03/04/2026', 'is ambiguous'],
	['14/03/26', 'is ambiguous'],
	['2026-02-30T00:00:00Z', 'is not a date'],
	['2026-03-14 25:00', 'is not a date'],
	['2026-03-14 14:30 CET', 'is not a date'],
	['09:30', 'is not a date'],
	['2026', 'is not a date'],
	['yesterday', 'is not a date'],
	[true, 'is not a date'],
	[null, 'is not a date'],
	[0, 'is not in this century'],
	[4609.5, 'is not in this century'],
])('%p is refused', (value, problem) => expect(() => parseTimestamp(value)).toThrow(problem));

test('an unknown zone is refused', () => {
	expect(checkZone('Asia/Kolkata')).toBe('Asia/Kolkata');
	expect(() => checkZone('Berlin')).toThrow('is unknown');
});
