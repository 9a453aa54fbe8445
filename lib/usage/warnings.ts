import type { Json } from '../collections';
import { isBlank } from '../tables';
import { textOf } from './path';
import { keysOf, SHAPES, usageOf } from './shapes';
import type { Shape } from './shapes/shape';
import { storable } from './values';

const MAX_WARNINGS = 10;
const MAX_WARNING_LENGTH = 300;

/** The warnings of a record that was normalised before. */
export const earlierWarnings = ({ warnings }: Json): string[] =>
	(Array.isArray(warnings) ? warnings : [])
		.filter((warning) => typeof warning === 'string')
		.slice(0, MAX_WARNINGS)
		.map((warning) => storable(warning.slice(0, MAX_WARNING_LENGTH)));

const COUNT_KEYS = new Map(SHAPES.map((shape) => [shape, keysOf(shape.counts)]));

const isUnread = (body: Json, shape: Shape, key: string) =>
	/^(?!max_)\w{1,40}_tokens?$/.test(key) &&
	!COUNT_KEYS.get(shape)?.has(key) &&
	/^[1-9][\d.,]*$/.test(textOf(body[key]));

/** In a flat row, a misspelt column or an emptied cell would go unbilled without a word. */
export function rowWarnings(body: Json, shape: Shape): string[] {
	if (shape.bucket || usageOf(body, shape) !== body) return [];
	const unread = Object.keys(body).filter((key) => isUnread(body, shape, key));
	const blank = ['input_tokens', 'output_tokens'].filter(
		(key) => key in body && isBlank(body[key]),
	);
	return [
		...unread.slice(0, 4).map((key) => `${key} is not counted, since its meaning is unknown.`),
		...blank.map((key) => `${key} is empty, and counts as 0.`),
	];
}
