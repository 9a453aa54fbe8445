import type { Json } from '../collections';
import { isBlank } from '../tables';
import { type Count, partsOf } from './count-parts';
import { at, listOf, type Paths } from './path';
import type { Shape } from './shapes/shape';
import type { TokenCounts } from './types';
import { readCount } from './values';

export interface Counted {
	counts: TokenCounts;
	warnings: string[];
	/** The counts that were taken, by their paths. */
	taken?: ReadonlyMap<string, number>;
}

/** The count at the first path that is not zero, or nothing where every path is blank. */
function countAt(paths: Paths | undefined, usage: Json, body: Json, taken: Map<string, number>) {
	if (paths === undefined) return undefined;
	let count: number | undefined;
	for (const sum of listOf(paths)) {
		for (const path of sum.includes(' + ') ? sum.split(' + ') : [sum]) {
			const field = path.startsWith('$.') ? path.slice(2) : path;
			const value = at(field === path ? usage : body, field);
			if (isBlank(value)) continue;
			const read = readCount(value, field);
			taken.set(field, read);
			count = (count ?? 0) + read;
		}
		if (count) return count;
	}
	return count;
}

export const sumOf = (counts: TokenCounts): number =>
	counts.input_tokens + counts.output_tokens + counts.cache_tokens + counts.cache_write_tokens;

/** Whether a cache that this shape has inside its input is, in this body, surely beside it. */
function isCacheBeside(shape: Shape, count: Count, warnings: string[]): boolean {
	const { input, output, inside, total } = shape.counts;
	const [read, written] = [count(inside?.cache), count(inside?.cacheWrite)];
	if (read + written === 0) return false;
	if (count(total) === count(input) + count(output) + read + written) return true;
	if (shape.cacheMayBeBeside) return read + written > count(input);
	// Reads and writes may overlap, as on OpenRouter for Gemini, but neither can exceed its whole.
	if (Math.max(read, written) <= count(input)) return false;
	warnings.push(
		`Cache reads (${read}) or writes (${written}) exceed the input (${count(input)}) that should include them, and were added to it.`,
	);
	return true;
}

/** Takes the cache out of the input where it is inside, and adds what is reported beside. */
function disjoint(shape: Shape, count: Count, warnings: string[]): TokenCounts {
	const { inside, beside } = shape.counts;
	const [read, written] = [count(inside?.cache), count(inside?.cacheWrite)];
	const besideCache = count(beside?.cache);
	const isBeside = !besideCache && isCacheBeside(shape, count, warnings);
	const input = count(shape.counts.input) + (isBeside ? read + written : 0);
	if (read + written > input && !besideCache) {
		warnings.push(
			`Cache reads (${read}) and writes (${written}) exceed the input (${input}) that includes them. Only that many were counted, reads first.`,
		);
	}
	const cache = Math.min(read, input);
	const cacheWrite = Math.min(written, input - cache);
	// A source that gives the cache under both kinds of name is repeating itself.
	if (besideCache && read && read !== besideCache) {
		warnings.push(`The cache is given as both ${besideCache} and ${read}. The first was counted.`);
	}
	return {
		input_tokens: input - (besideCache ? 0 : cache) - cacheWrite + count(beside?.input),
		output_tokens: count(shape.counts.output) + count(beside?.output),
		cache_tokens: besideCache || cache,
		cache_write_tokens: cacheWrite + count(beside?.cacheWrite),
	};
}

/** The reasoning that the output leaves out. */
function reasoningBeside(shape: Shape, count: Count, counts: TokenCounts, warnings: string[]) {
	const [reasoning, total] = [count(shape.counts.reasoning), count(shape.counts.total)];
	if (total === sumOf(counts) + reasoning) return reasoning;
	if (total && reasoning > counts.output_tokens) {
		warnings.push(
			`Reasoning (${reasoning}) exceeds the output (${counts.output_tokens}), but the body's total leaves no room for it, so it is not counted.`,
		);
	}
	if (total) return 0;
	if (shape.reasoningBeside) return reasoning;
	if (reasoning <= counts.output_tokens) return 0;
	warnings.push(
		`Reasoning (${reasoning}) exceeds the output (${counts.output_tokens}) that should include it, and was added to it.`,
	);
	return reasoning;
}

function contradictsTotal(shape: Shape, counts: TokenCounts, total: number): boolean {
	const omitted = shape.totalMayOmitCache ? counts.cache_tokens + counts.cache_write_tokens : 0;
	return total !== sumOf(counts) && total !== sumOf(counts) - omitted;
}

/** The disjoint counts in a usage object, or nothing where it has none. */
export function readCounts(shape: Shape, usage: Json, body: Json): Counted | undefined {
	const paths = shape.counts;
	const taken = new Map<string, number>();
	const known = new Map<Paths | undefined, number | undefined>();
	const optional = (at: Paths | undefined) => {
		if (!known.has(at)) known.set(at, countAt(at, usage, body, taken));
		return known.get(at);
	};
	const count: Count = (at) => optional(at) ?? 0;

	const warnings: string[] = [];
	const counts = disjoint(shape, count, warnings);
	const hasInput = optional(paths.input) !== undefined;
	if (!hasInput && optional(paths.output) === undefined && sumOf(counts) === 0) return undefined;
	if (!hasInput && !shape.omitsZeros) warnings.push('The input count is missing, and counts as 0.');

	counts.output_tokens += reasoningBeside(shape, count, counts, warnings);
	const total = count(paths.total);
	if (total && contradictsTotal(shape, counts, total)) {
		warnings.push(`The counts add up to ${sumOf(counts)}, but the body's own total is ${total}.`);
	}
	for (const [field, sum] of Object.entries(counts)) readCount(sum, field);
	return { counts: { ...counts, ...partsOf(shape, count, counts, warnings) }, warnings, taken };
}
