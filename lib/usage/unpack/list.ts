import { isObject, type Json } from '../../collections';
import { BillingError } from '../../errors';
import { MAX_LIST_LENGTH, MAX_NESTING } from '../limits';
import { has, matches } from '../conditions';
import { detectShape } from '../shapes';
import { type Context, forMember, type Part } from './part';
import { inSessions } from './sessions';
import { findStreams, foldStream } from './stream';
import { withTwinsAdded } from './twin-rows';

interface ListOptions {
	/** The list is known to be a stream, so what is not a chunk and has no usage is noise. */
	isStream?: boolean;
	prompt?: string[];
	placeOf?: (index: number) => string | undefined;
}

const isNoise = (member: unknown, isStream: boolean): boolean => {
	if (!isObject(member)) return isStream || member === '[DONE]';
	if (matches('type', /^(ping|keepalive|error)$/)(member) || has('prompt_filter_results')(member)) {
		return !has('usage')(member);
	}
	return isStream && !detectShape(member);
};

/** Every chunk of a stream has one of these, and so does what is noise between chunks. */
const CHUNK_KEYS = [
	...['type', 'event_type', 'object', 'choices', 'candidates', 'usageMetadata', 'done', 'metadata'],
	...['kwargs', 'responseId', 'response_id', 'messageStart', 'messageStop'],
	...['contentBlockStart', 'contentBlockDelta', 'contentBlockStop'],
];

/** A quick count of the members that are surely bodies of their own, in nested lists too. */
function leastBodiesIn(list: readonly unknown[], depth = 0): number {
	let count = 0;
	for (const member of list) {
		if (Array.isArray(member) && depth < MAX_NESTING)
			count += leastBodiesIn(member, depth + 1) || 1;
		else if (!mayBeChunk(member)) count += 1;
	}
	return count;
}

export function mayBeChunk(member: unknown): boolean {
	if (!isObject(member)) return false;
	for (const key in member) if (CHUNK_KEYS.includes(key)) return true;
	return false;
}

/** A list's members, with the chunks of each stream folded into one. */
export function openList(
	members: readonly unknown[],
	context: Context,
	options: ListOptions = {},
): Part[] {
	const { isStream = false, prompt = [], placeOf = (index) => `Record ${index + 1}` } = options;
	context.allowance.checkRoomFor(leastBodiesIn(members));
	if (members.length > MAX_LIST_LENGTH) {
		context.allowance.checkRoomFor(members.length);
		throw new BillingError(`The list has over ${MAX_LIST_LENGTH} members`, 'Send it in parts.');
	}
	const streams = findStreams(members, isStream, context.allowance);
	const list = withTwinsAdded(inSessions(members));
	const byStart = new Map(streams.map((stream) => [stream.indexes[0], stream]));
	const folded = new Set(streams.flatMap(({ indexes }) => indexes));
	const starts = [...list.keys()].filter(
		(index) =>
			byStart.has(index) ||
			!(folded.has(index) || (folded.size > 0 && isNoise(list[index], isStream))),
	);
	return starts.map((index) => {
		const inner =
			starts.length > 1 ? { ...forMember(context, index + 1), place: placeOf(index) } : context;
		const stream = byStart.get(index);
		if (!stream) return { value: list[index], context: inner };
		const chunks = stream.indexes.map((at) => list[at] as Json);
		return foldStream(chunks, stream.dialect, inner, index === starts[0] ? prompt : []);
	});
}
