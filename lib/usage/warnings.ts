import type { Json } from '../collections';
import { attempt } from '../errors';
import { type Counted, sumOf } from './counts';
import { firstAt, listOf, textOf } from './path';
import { record } from './shapes/record';
import type { Shape } from './shapes/shape';
import { parseTimestamp } from './timestamp';
import { unreadCounts } from './unread-counts';
import { storable } from './values';

const MAX_WARNINGS = 10;
const MAX_WARNING_LENGTH = 300;

const ALL_ZERO = 'Every count is 0, so nothing is billed. The source may have missed the usage.';
const GUESSED_CODE_PAGE =
	'The file is not Unicode, and was read as Windows-1252. If a name looks wrong, save it as CSV UTF-8.';

/** The warnings of a record that was normalised before. */
export const earlierWarnings = ({ warnings }: Json): string[] =>
	(Array.isArray(warnings) ? warnings : [])
		.filter((warning) => typeof warning === 'string')
		.slice(0, MAX_WARNINGS)
		.map((warning) => storable(warning.slice(0, MAX_WARNING_LENGTH)));

/** A provider's missing input has a warning of its own, and some providers leave out each zero. */
function blankCounts(usage: Json, shape: Shape): string[] {
	const { input, output } = shape.counts;
	const paths = shape === record ? [input, output] : shape.omitsZeros ? [] : [output];
	return paths
		.filter((path) => firstAt(usage, path) === undefined)
		.flatMap((path) => listOf(path).filter((key) => key in usage))
		.map((key) => `${key} is empty, and counts as 0.`);
}

/** A record may leave a count out, so a column that only says `Input` would pass for none. */
const bareCounts = (usage: Json): string[] =>
	['input', 'output']
		.filter((side) => !(`${side}_tokens` in usage) && /^[1-9][\d.,]*$/.test(textOf(usage[side])))
		.map((side) => `${side} is not counted. If it holds tokens, name it ${side}_tokens.`);

/** What may be missing from the counts that were read. */
export function countWarnings(body: Json, usage: Json, shape: Shape, counted: Counted): string[] {
	const { counts, taken } = counted;
	return [
		...(taken ? unreadCounts(usage, usage === body, shape, taken) : []),
		...(shape === record ? bareCounts(usage) : []),
		...(shape.bucket ? [] : blankCounts(usage, shape)),
		...(sumOf(counts) === 0 && shape.zeroMayBeMissing ? [ALL_ZERO] : []),
		...(shape.doubts ?? []).filter(({ when }) => when(body)).map(({ warning }) => warning),
	];
}

export const EMPTY_MAPPED_TIME =
	'The timestamp under Fields is empty, so the present time was taken. If the row is a sum, remove it.';

const TIME_NAME = /^(\w{1,40}_)?(ts|time|timestamp|date|day|hour|at)$/;

/** For a row that is given the present time, although it seems to have one of its own. */
export function timeWarnings(row: Json): string[] {
	const isTime = (key: string) => typeof attempt(() => parseTimestamp(row[key])) === 'number';
	const column = Object.keys(row).find((key) => TIME_NAME.test(key) && isTime(key));
	return column
		? [`The present time was taken, and not ${column}. To use it, name it timestamp.`]
		: [];
}

/** No file says which code page it has, and a wrong guess changes the letters of a name. */
export function codePageWarnings(header: Json): string[] {
	const isAffected = Object.values(header).some((name) => /[^ -~]/.test(textOf(name)));
	return isAffected ? [GUESSED_CODE_PAGE] : [];
}
