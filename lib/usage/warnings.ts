import type { Json } from '../collections';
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

/** A flat row is often typed by a person, and a misspelt column would go unbilled without a word. */
export function unreadColumns(body: Json, shape: Shape): string[] {
	if (shape.bucket || usageOf(body, shape) !== body) return [];
	const unread = Object.keys(body).filter(
		(key) =>
			/^(?!max_)\w{1,40}_tokens?$/.test(key) &&
			!COUNT_KEYS.get(shape)?.has(key) &&
			/^[1-9][\d.,]*$/.test(textOf(body[key])),
	);
	if (unread.length === 0) return [];
	return [`Not counted, since their meaning is unknown: ${unread.slice(0, 4).join(', ')}.`];
}
