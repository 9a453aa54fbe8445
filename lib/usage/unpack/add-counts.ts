import { isObject } from '../../collections';

/** Two usage objects as one. What is not a number is the first one's. */
export function addCounts(sum: unknown, more: unknown, depth = 0): unknown {
	if (typeof sum === 'number' && typeof more === 'number') return sum + more;
	if (!isObject(sum) || !isObject(more) || depth > 1) return sum ?? more;
	const fields = Object.keys(more).map((key) => [key, addCounts(sum[key], more[key], depth + 1)]);
	return { ...sum, ...Object.fromEntries(fields) };
}
