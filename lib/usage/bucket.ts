// A row of a report has no id, so it is known by its cells. A spreadsheet that saves the row spells
// them in its own way, and each is brought back to one spelling first.
import type { Json } from '../collections';
import { attempt } from '../errors';
import { repairedText } from '../tables';
import { joinId, splitId } from './ids';
import { firstAt, listOf, textOf } from './path';
import { SHAPES } from './shapes';
import type { Shape } from './shapes/shape';
import { hasOffset, parseTimestamp } from './timestamp';

const NO_VALUE = /^(none|null|nan|n\/a)$/i;

/** A key that is named `007`, `1.50` or `true` comes back as `7`, `1,5` or `TRUE`. */
export function respelt(cell: unknown): string {
	const text = repairedText(textOf(cell));
	if (/^(true|false)$/i.test(text)) return text.toLowerCase();
	return /^\d{1,15}([.,]\d{1,9})?$/.test(text)
		? text.replace(/^0+(?=\d)|[.,]0+$/g, '').replace(/[.,](\d*[1-9])0*$/, '.$1')
		: text;
}

/** What tells a row from the others of its time, model and customer. */
export function bucketName(row: Json, { name, bucket = [], spelling }: Shape): string {
	const cells = bucket.map((column) => {
		const cell = respelt(row[column]).replace(NO_VALUE, '');
		return (cell && spelling?.[column]?.(row)) || cell;
	});
	return joinId([name, ...cells]);
}

/** OpenAI's export has its times twice, and a spreadsheet may round the seconds or drop the zone. */
function readableTime(row: Json, columns: Shape['timestamp']): unknown {
	const times = listOf(columns).map((column) => firstAt(row, column));
	const readable = times.filter((one) => typeof attempt(() => parseTimestamp(one)) === 'number');
	return readable.find(hasOffset) ?? readable[0];
}

export const bucketStart = (row: Json, { timestamp }: Shape): unknown =>
	readableTime(row, timestamp) ?? firstAt(row, timestamp);

export const bucketEnd = (row: Json): unknown =>
	readableTime(row, ['end_time', 'end_time_iso', 'ending_at']);

/** What a bucket's id says of the report that it came from. Nothing for any other id. */
export function readBucketId(id: string) {
	const [report = '', ...parts] = splitId(id);
	const shape = SHAPES.find(({ name, bucket }) => bucket && name === report);
	if (!shape?.bucket || parts.length !== shape.bucket.length + 3) return undefined;
	return { report, groupedBy: shape.bucket.filter((_, at) => parts[at]) };
}

/** Release 0.1 made a bucket's id from its flag as it was spelt. */
export function formerIds(id: string): string[] {
	const [, flag] = /^openai-usage\|(?:[^|]*\|){4}(true|false)\|/i.exec(id) ?? [];
	if (!flag) return [id];
	const spellings = /true/i.test(flag) ? ['true', 'True', 'TRUE'] : ['false', 'False', 'FALSE'];
	return spellings.map((spelling) => id.replace(`|${flag}|`, `|${spelling}|`));
}
