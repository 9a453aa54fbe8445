export type Json = Record<string, unknown>;

export const isObject = (value: unknown): value is Json =>
	typeof value === 'object' && value !== null && !Array.isArray(value);

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
	const groups = new Map<K, [T, ...T[]]>();
	for (const item of items) {
		const key = keyOf(item);
		const group = groups.get(key);
		if (group) group.push(item);
		else groups.set(key, [item]);
	}
	return groups;
}

/** The first item of each key, in the order given. */
export const uniqueBy = <T>(items: Iterable<T>, keyOf: (item: T) => unknown): T[] =>
	[...groupBy(items, keyOf).values()].map(([first]) => first);

export function chunk<T>(items: readonly T[], size: number): T[][] {
	const chunks: T[][] = [];
	for (let start = 0; start < items.length; start += size) {
		chunks.push(items.slice(start, start + size));
	}
	return chunks;
}

/** Takes the matching items out of the list itself, and gives them. */
export function removeWhere<T>(items: T[], matches: (item: T) => boolean): T[] {
	const removed: T[] = [];
	let kept = 0;
	for (const item of items) {
		if (matches(item)) removed.push(item);
		else items[kept++] = item;
	}
	items.length = kept;
	return removed;
}
