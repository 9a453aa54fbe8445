import type { Json } from '../collections';
import { isBlank } from '../tables';
import { at, listOf, type Paths } from './path';
import type { Shape } from './shapes/shape';
import type { TokenCounts } from './types';
import { readCount } from './values';

export interface Counted {
	counts: TokenCounts;
	warnings: string[];
}

/** The count at the first path that is not zero, or nothing where every path is blank. */
function countAt(paths: Paths | undefined, usage: Json, body: Json): number | undefined {
	let count: number | undefined;
	for (const sum of listOf(paths)) {
		for (const path of sum.split(' + ')) {
			const field = path.replace('$.', '');
			const value = at(field === path ? usage : body, field);
			if (!isBlank(value)) count = (count ?? 0) + readCount(value, field);
		}
		if (count) return count;
	}
	return count;
}

export const sumOf = (counts: TokenCounts): number =>
	counts.input_tokens + counts.output_tokens + counts.cache_tokens + counts.cache_write_tokens;

type Count = (paths: Paths | undefined) => number;

/** Takes the cache out of the input where it is inside, and adds what is reported beside. */
function disjoint({ counts: paths }: Shape, count: Count, warnings: string[]): TokenCounts {
	const { inside, beside } = paths;
	const [input, read, written] = [
		count(paths.input),
		count(inside?.cache),
		count(inside?.cacheWrite),
	];
	if (read + written > input) {
		warnings.push(
			`Cache reads (${read}) and writes (${written}) exceed the input (${input}) that includes them. Only that many were counted, reads first.`,
		);
	}
	const cache = Math.min(read, input);
	const cacheWrite = Math.min(written, input - cache);
	// A source that gives the cache under both kinds of name is repeating itself.
	const besideCache = count(beside?.cache);
	return {
		input_tokens: input - (besideCache ? 0 : cache) - cacheWrite + count(beside?.input),
		output_tokens: count(paths.output) + count(beside?.output),
		cache_tokens: besideCache || cache,
		cache_write_tokens: cacheWrite + count(beside?.cacheWrite),
	};
}

/** The parts of the four counts that may have prices of their own. */
function partsOf({ counts: paths }: Shape, count: Count, counts: TokenCounts, warnings: string[]) {
	const { audio } = paths;
	const cacheAudio = count(audio?.cache);
	const inputAudio = count(audio?.uncachedInput) + Math.max(0, count(audio?.input) - cacheAudio);
	const parts = [
		['cache_write_1h_tokens', count(paths.cacheWrite1h), 'cache_write_tokens'],
		['input_audio_tokens', inputAudio, 'input_tokens'],
		['output_audio_tokens', count(audio?.output), 'output_tokens'],
		['cache_audio_tokens', cacheAudio, 'cache_tokens'],
	] as const;
	const found: Partial<TokenCounts> = {};
	for (const [name, part, whole] of parts) {
		if (part > counts[whole]) {
			warnings.push(
				`${name} (${part}) was cut to the ${whole} (${counts[whole]}) that include it.`,
			);
		}
		if (part > 0 && counts[whole] > 0) found[name] = Math.min(part, counts[whole]);
	}
	return found;
}

/** The reasoning that the output leaves out. */
function reasoningBeside(shape: Shape, count: Count, counts: TokenCounts, warnings: string[]) {
	const [reasoning, total] = [count(shape.counts.reasoning), count(shape.counts.total)];
	if (total) return total === sumOf(counts) + reasoning ? reasoning : 0;
	if (shape.reasoningBeside) return reasoning;
	if (reasoning <= counts.output_tokens) return 0;
	warnings.push(
		`Reasoning (${reasoning}) exceeds the output (${counts.output_tokens}) that should include it, and was added to it.`,
	);
	return reasoning;
}

function contradictsTotal(shape: Shape, count: Count, counts: TokenCounts, total: number): boolean {
	const { beside } = shape.counts;
	const omitted = shape.totalMayOmitCache ? count(beside?.cache) + count(beside?.cacheWrite) : 0;
	return total !== sumOf(counts) && total !== sumOf(counts) - omitted;
}

/** The disjoint counts in a usage object, or nothing where it has none. */
export function readCounts(shape: Shape, usage: Json, body: Json): Counted | undefined {
	const paths = shape.counts;
	const optional = (at: Paths | undefined) => countAt(at, usage, body);
	const count: Count = (at) => optional(at) ?? 0;

	const warnings: string[] = [];
	const counts = disjoint(shape, count, warnings);
	const hasInput = optional(paths.input) !== undefined;
	if (!hasInput && optional(paths.output) === undefined && sumOf(counts) === 0) return undefined;
	if (!hasInput && !shape.omitsZeros) warnings.push('The input count is missing, and counts as 0.');

	counts.output_tokens += reasoningBeside(shape, count, counts, warnings);
	const total = count(paths.total);
	if (total && contradictsTotal(shape, count, counts, total)) {
		warnings.push(`The counts add up to ${sumOf(counts)}, but the body's own total is ${total}.`);
	}
	for (const [field, sum] of Object.entries(counts)) readCount(sum, field);
	return { counts: { ...counts, ...partsOf(shape, count, counts, warnings) }, warnings };
}
