// A framework passes the provider's own usage on beside its reading of it, and that reading may
// have missed a count. Whether such a count is inside the input cannot be told, so it is reported.
import type { Json } from '../collections';
import { sumOf } from './counts';
import { at, mayHave, objectsAt } from './path';
import { CHAT_COUNTS } from './shapes/openai';
import type { TokenCounts } from './types';

const READS = [
	...CHAT_COUNTS.inside.cache,
	...['input_tokens_details.cached_tokens', 'cachedContentTokenCount', 'cacheReadInputTokens'],
];
const WRITES = [...CHAT_COUNTS.inside.cacheWrite, 'cache_creation_tokens', 'cacheWriteInputTokens'];
const THOUGHTS = ['thoughtsTokenCount', 'thoughts_token_count'];

const pathOver = (places: Json[], paths: string[], limit: number) =>
	places
		.filter((place) => mayHave(place, paths))
		.flatMap((place) => paths.filter((path) => Number(at(place, path)) > limit))[0];

const inputOfIterations = (place: Json) =>
	objectsAt(place, 'iterations').reduce((sum, one) => sum + (Number(one.input_tokens) || 0), 0);

/** `places` are those of the body's objects that the shape's own check does not look at. */
export function missedCounts(places: Json[], counts: TokenCounts): string[] {
	const input = sumOf(counts) - counts.output_tokens;
	const missed = [
		counts.cache_tokens === 0 && pathOver(places, READS, 0),
		counts.cache_write_tokens === 0 && pathOver(places, WRITES, 0),
		pathOver(places, THOUGHTS, counts.output_tokens),
		places.some((place) => inputOfIterations(place) > input) && 'iterations',
	];
	return missed.flatMap((path) =>
		path
			? `${path} is not counted, since it is outside the usage that was read. Send the provider's own reply.`
			: [],
	);
}
