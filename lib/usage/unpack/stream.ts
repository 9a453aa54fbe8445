import { isObject, type Json } from '../../collections';
import { fieldsOf } from '../header';
import { isId } from '../ids';
import type { Allowance } from '../limits';
import { firstAt, textOf } from '../path';
import { detectShape } from '../shapes';
import { addCounts } from './add-counts';
import { type Dialect, DIALECTS } from './dialects';
import type { Context, Part } from './part';
import { textsIn } from './model-text';

/** The chunks of one reply, by their places in a list. */
export interface Stream {
	dialect: Dialect;
	indexes: number[];
	finished: boolean;
	closed: boolean;
}

const customerIn = (chunk: unknown): string =>
	textOf(firstAt(chunk, ['stripe_customer_id', 'customer_ref']));

function keyOf(chunk: Json, dialect: Dialect): string {
	const id = firstAt(chunk, dialect.id);
	return isId(id) ? `${textOf(id)} ${customerIn(chunk)}` : '';
}

function isOtherCustomer(chunk: Json, earlier: unknown): boolean {
	const [own, other] = [customerIn(chunk), customerIn(earlier)];
	return own !== '' && other !== '' && own !== other;
}

/**
 * Finds the streams among a list's members. In a list that is known to be a stream, a chunk joins
 * the unfinished reply before it even under another id, as some servers make one for each chunk.
 */
export function findStreams(
	list: readonly unknown[],
	isStream = false,
	allowance?: Allowance,
): Stream[] {
	let others = 0;
	const streams: Stream[] = [];
	const byKey = new Map<string, Stream>();
	list.forEach((chunk, index) => {
		allowance?.checkRoomFor(streams.length + others);
		others += 1;
		if (!isObject(chunk)) return;
		const dialect =
			DIALECTS.find(({ isChunk }) => isChunk(chunk)) ??
			(isStream ? DIALECTS.find(({ mayBeChunk }) => mayBeChunk?.(chunk)) : undefined);
		if (!dialect) return;
		others -= 1;
		const key = keyOf(chunk, dialect);
		const last = streams.at(-1);
		const follows =
			(key ? isStream && !last?.finished : isStream || !last?.finished) &&
			!isOtherCustomer(chunk, list[last?.indexes[0] ?? index]);
		let stream = byKey.get(key) ?? (follows ? last : undefined);
		if (stream?.dialect !== dialect || stream.closed || dialect.starts?.(chunk)) {
			stream = { dialect, indexes: [], finished: false, closed: false };
			streams.push(stream);
		}
		if (key) byKey.set(key, stream);
		stream.indexes.push(index);
		stream.finished ||= dialect.finishes?.(chunk) ?? false;
		stream.closed = dialect.closes?.(chunk) ?? false;
	});
	return streams;
}

/** Later values replace earlier ones, except for blanks. Counts are never added up. */
function overlay(earlier: unknown, later: unknown, depth = 0): unknown {
	if (later === undefined || later === null || later === '') return earlier;
	if (!isObject(earlier) || !isObject(later) || depth > 3) return later;
	const merged = Object.keys(later).map((key) => [
		key,
		overlay(Object.hasOwn(earlier, key) ? earlier[key] : undefined, later[key], depth + 1),
	]);
	return { ...earlier, ...Object.fromEntries(merged) };
}

/** The one reply that a stream's chunks add up to. */
export function foldStream(
	chunks: Json[],
	dialect: Dialect,
	context: Context,
	prompt: string[],
): Part {
	const { reply = (chunk) => chunk, settles, generated, adds } = dialect;
	const pieces = chunks.flatMap((chunk) => [reply(chunk), fieldsOf(chunk)]).filter(isObject);
	const value = pieces.reduce((sum, piece) => overlay(sum, piece) as Json, {});
	if (adds)
		value[adds] = pieces
			.map((piece) => piece[adds])
			.reduce((sum, more) => addCounts(sum, more), undefined);
	const completion = chunks.flatMap((chunk) => textsIn(generated(chunk))).join('');
	const cutOff = settles !== undefined && !chunks.some(settles);
	return {
		value,
		shape: detectShape(value) ?? dialect.shape,
		context: { ...context, stream: { prompt, completion, cutOff } },
	};
}
