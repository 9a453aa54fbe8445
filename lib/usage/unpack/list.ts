import { isObject, type Json } from '../../collections';
import { BillingError } from '../../errors';
import { MAX_LIST_LENGTH } from '../limits';
import { has, matches } from '../conditions';
import { detectShape } from '../shapes';
import { type Context, forMember, type Part } from './part';
import { findStreams, foldStream } from './stream';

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

/** A list's members, with the chunks of each stream folded into one. */
export function openList(
	list: readonly unknown[],
	context: Context,
	options: ListOptions = {},
): Part[] {
	const { isStream = false, prompt = [], placeOf = (index) => `Record ${index + 1}` } = options;
	if (list.length > MAX_LIST_LENGTH) {
		throw new BillingError(`The list has over ${MAX_LIST_LENGTH} members`, 'Send it in parts.');
	}
	const streams = findStreams(list, isStream);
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
