// A row of a report has no id, so it is known by its cells. A spreadsheet that saves the row spells
// them in its own way, and each is brought back to one spelling first.
import type { Json } from '../collections';
import { attempt } from '../errors';
import { repairedText } from '../tables';
import { joinId } from './ids';
import { firstAt, listOf, textOf } from './path';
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

/** OpenAI's export has its start twice, and a spreadsheet may round the seconds or drop the zone. */
export function bucketStart(row: Json, { timestamp }: Shape): unknown {
	const starts = listOf(timestamp).map((column) => firstAt(row, column));
	const readable = starts.filter((one) => typeof attempt(() => parseTimestamp(one)) === 'number');
	return readable.find(hasOffset) ?? readable[0] ?? firstAt(row, timestamp);
}

/** Release 0.1 made a bucket's id from its flag as it was spelt. */
export function formerIds(id: string): string[] {
	const [, flag] = /^openai-usage\|(?:[^|]*\|){4}(true|false)\|/i.exec(id) ?? [];
	if (!flag) return [id];
	const spellings = /true/i.test(flag) ? ['true', 'True', 'TRUE'] : ['false', 'False', 'FALSE'];
	return spellings.map((spelling) => id.replace(`|${flag}|`, `|${spelling}|`));
}
