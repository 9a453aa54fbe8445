import { isObject, type Json } from '../collections';
import { normaliseHeader } from '../tables';
import { at, opened, textOf } from './path';
import type { Shape } from './shapes/shape';
import { CALL_COUNTS } from './tool-calls';
import { storable } from './values';

// Every count in a usage object is taken, known to be harmless, or reported. A total that agrees
// proves nothing, since a cache count that is missed changes the price and not the sum.

const MAX_DEPTH = 4;
const MAX_REPORTED = 4;
const MAX_PATH_LENGTH = 100;

/** Among a row's other columns, the names of those that bear on its cost. */
const COUNT_IN_ROW =
	/token(s|_?count)?($|[_.])|(^|_)(cached?|searches|reasoning|thinking)($|_(read|write|creation|hit|input|count)s?($|_))|search_(count|requests|queries|calls|units|results)|^(images?|audio_seconds|characters)$/;

/** Times, money, limits and rates, and the part of a count that is left when the others are taken. */
const HARMLESS = new RegExp(
	[
		/(^|_)(time|timestamp|duration|latency|ms|ttft|ttl|cost|costs|usd|price|spend|rate|ratio|pct|percent|index|id|max|limit|budget|window|remaining|estimated?)(_|$)/,
		/(^|_)per_(token|sec|second)|^(num_)?(turns|tool_calls)$|tool_calls_requested$|web_fetch_requests$/,
		/no_cache|cache_miss|uncached|ephemeral_5m|prediction_tokens$/,
		/(output|completion|candidates)_(tokens?_)?details_(reasoning|thinking)/,
	]
		.map(({ source }) => source)
		.join('|'),
);

/** Members of a breakdown that are billed as plain tokens of their whole. */
const PLAIN_MEMBER = /\[(modality=(text|document|modality_unspecified)|ttl=5m)\]/i;

/** What a count's name says that it counts. The first that fits holds. */
const KINDS = [
	/cache.*(write|creation)/,
	/cache/,
	/reasoning|thinking|thought/,
	/audio|image|video/,
	/prompt|input|_in$/,
	/completion|output|_out$/,
	/total/,
];

const isAmount = (value: unknown) =>
	typeof value === 'number'
		? value > 0
		: typeof value === 'string' && /^(?=.*[1-9])\d[\d.,]{0,30}$/.test(value);

function memberName(member: Json, index: number): string {
	const label = ['modality', 'ttl'].find((key) => key in member);
	return label ? `[${label}=${textOf(member[label])}]` : `.${index}`;
}

function* amountsIn(value: unknown, path: string, depth = 0): Generator<[string, unknown]> {
	if (isAmount(value)) yield [path, value];
	if (depth > MAX_DEPTH || typeof value !== 'object' || value === null || ArrayBuffer.isView(value))
		return;
	for (const [key, inner] of Object.entries(value)) {
		if (!Array.isArray(value)) yield* amountsIn(inner, path ? `${path}.${key}` : key, depth + 1);
		else if (isObject(inner))
			yield* amountsIn(inner, path + memberName(inner, Number(key)), depth + 1);
	}
}

const MAX_KNOWN_NAMES = 5000;
const plainNames = new Map<string, string>();

function plainName(path: string): string {
	const known = plainNames.get(path);
	if (known !== undefined) return known;
	const name = normaliseHeader(path.slice(0, MAX_PATH_LENGTH));
	if (plainNames.size < MAX_KNOWN_NAMES && path.length <= MAX_PATH_LENGTH)
		plainNames.set(path, name);
	return name;
}

/** A misspelt column, or a provider's new count, would go unbilled without a word. */
export function unreadCounts(
	usage: Json,
	isRow: boolean,
	shape: Shape,
	taken: ReadonlyMap<string, number>,
): string[] {
	const names = shape.countNames ?? (isRow ? COUNT_IN_ROW : undefined);
	const fields = Object.entries(usage).filter(
		([key, field]) => field && !taken.has(key) && (!names || names.test(plainName(key))),
	);
	const { innerUsage } = shape;
	if (innerUsage) fields.push([innerUsage, opened(at(usage, innerUsage))]);
	const unread: string[] = [];
	for (const [key, field] of fields) {
		for (const [path, value] of amountsIn(field, key)) {
			const own = key === innerUsage ? path.slice(key.length + 1) : path;
			if (taken.has(path) || CALL_COUNTS.has(own) || shape.ignored?.test(own)) continue;
			const name = plainName(own);
			if (isHarmless(name, taken) || PLAIN_MEMBER.test(own) || isRepeat(name, Number(value), taken))
				continue;
			if (unread.push(path) === MAX_REPORTED) return unread.map(warningOf);
		}
	}
	return unread.map(warningOf);
}

function isHarmless(name: string, taken: ReadonlyMap<string, number>): boolean {
	// Audio and video may be charged by their length.
	if (HARMLESS.test(name)) return !/(audio|video)_(duration|time|ms)/.test(name);
	if (!/(^|_)text(_|$)/.test(name)) return false;
	// Text is the plain part of a count, provided that the count itself was taken.
	return (
		!name.includes('cache') || [...taken].some(([path, count]) => count > 0 && /cache/i.test(path))
	);
}

const kindOf = (name: string) => KINDS.findIndex((kind) => kind.test(name));

/** Gateways often give one count under two names. */
function isRepeat(name: string, value: number, taken: ReadonlyMap<string, number>): boolean {
	const kind = kindOf(name);
	return (
		kind >= 0 &&
		[...taken].some(([path, count]) => count === value && kindOf(plainName(path)) === kind)
	);
}

/** A field's name may be a user's text, so only one that looks like a name is shown. */
function warningOf(path: string): string {
	const isName = /^[\p{L}\d_$.=[\]-]+$/u.test(path) && path.length <= MAX_PATH_LENGTH;
	return `${isName ? storable(path) : 'A field'} is not counted, since its meaning or price is unknown.`;
}
