import { isObject, type Json } from '../collections';
import { parseJson } from '../json';
import { isBlank } from '../tables';

/**
 * Where a value is, such as `usage.prompt_tokens`. A list holds alternatives. A step such as
 * `details[modality=AUDIO]` picks a list's first matching member.
 */
export type Paths = string | readonly string[];

interface Step {
	key: string;
	/** The path from this step on, for sources that write `gen_ai.usage.input_tokens` as one key. */
	rest: string;
	filter?: [field: string, value: string];
}

const MAX_COMPILED_PATHS = 2000;
const compiled = new Map<string, Step[]>();

export function stepsOf(path: string): Step[] {
	let steps = compiled.get(path);
	if (steps) return steps;
	steps = path.split('.').map((text, index, all) => {
		const [, key = text, field, value = ''] = /^(.+)\[(\w+)=(\w+)\]$/.exec(text) ?? [];
		return { key, rest: all.slice(index).join('.'), filter: field ? [field, value] : undefined };
	});
	if (compiled.size < MAX_COMPILED_PATHS) compiled.set(path, steps);
	return steps;
}

/** Gateways and databases hand over nested objects as JSON text. */
export const opened = (value: unknown): unknown =>
	typeof value === 'string' && value.startsWith('{') ? (parseJson(value) ?? value) : value;

export function at(root: unknown, path: string): unknown {
	let value = root;
	for (const { key, rest, filter } of stepsOf(path)) {
		const parent = opened(value) as Json;
		if (typeof parent !== 'object' || parent === null) return undefined;
		if (rest !== key && Object.hasOwn(parent, rest)) return parent[rest];
		if (!Object.hasOwn(parent, key)) return undefined;
		value = parent[key];
		if (filter) value = objectsAt(parent, key).find((member) => member[filter[0]] === filter[1]);
	}
	return value;
}

export const listOf = (paths: Paths = []): readonly string[] =>
	typeof paths === 'string' ? [paths] : paths;

const entryKeys = new WeakMap<readonly string[], Set<string>>();
const MIN_INDEXED_PATHS = 4;

/** The keys of an object under which one of these paths can lead somewhere. */
export const entriesOf = (paths: readonly string[]): Set<string> =>
	new Set(paths.flatMap((path) => [path, stepsOf(path)[0]?.key ?? path]));

/** A quick no for a long list of names, of which most bodies have none. The list must be a constant. */
export function mayHave(root: unknown, paths: Paths | undefined): boolean {
	if (typeof paths !== 'object' || paths.length < MIN_INDEXED_PATHS || !isObject(root)) return true;
	let keys = entryKeys.get(paths);
	if (!keys) entryKeys.set(paths, (keys = entriesOf(paths)));
	for (const key in root) if (keys.has(key)) return true;
	return false;
}

export function firstAt(root: unknown, paths: Paths | undefined): unknown {
	for (const path of listOf(paths)) {
		const value = at(root, path);
		if (!isBlank(value)) return value;
	}
	return undefined;
}

export function objectsAt(root: unknown, paths: Paths): Json[] {
	const list = firstAt(root, paths);
	return Array.isArray(list) ? list.filter(isObject) : [];
}

/** A number, boolean or text as text. Anything else is blank. */
export const textOf = (value: unknown): string =>
	typeof value === 'object' || value === undefined ? '' : String(value).trim();
