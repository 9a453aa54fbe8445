import type { Paths } from './path';
import type { Shape } from './shapes/shape';
import type { TokenCounts } from './types';

export type Count = (paths: Paths | undefined) => number;

const MEDIA = ['audio', 'image', 'video'] as const;

/** The parts of the four counts that may have prices of their own. Those of one count never overlap. */
export function partsOf(
	{ counts: paths }: Shape,
	count: Count,
	counts: TokenCounts,
	warnings: string[],
) {
	const left = { ...counts };
	const found: Partial<TokenCounts> = {};
	const take = (name: keyof TokenCounts, part: number, whole: keyof TokenCounts) => {
		const room = left[whole] ?? 0;
		if (part > room)
			warnings.push(`${name} (${part}) was cut to the ${whole} (${room}) that include it.`);
		if (part === 0 || room === 0) return;
		found[name] = Math.min(part, room);
		left[whole] = Math.max(0, room - part);
	};
	take('cache_write_1h_tokens', count(paths.cacheWrite1h), 'cache_write_tokens');
	for (const medium of MEDIA) {
		const given = paths[medium];
		if (!given) continue;
		const cached = count(given.cache);
		const uncached = Math.max(0, count(given.input) - cached);
		// Where the cache is not broken down, what does not fit in the rest of the input is in it.
		const unsaid = given.cache
			? 0
			: Math.min(left.cache_tokens, Math.max(0, uncached - left.input_tokens));
		take(`input_${medium}_tokens`, count(given.uncachedInput) + uncached - unsaid, 'input_tokens');
		take(`output_${medium}_tokens`, count(given.output), 'output_tokens');
		// No provider has a rate for cached video.
		if (medium !== 'video') take(`cache_${medium}_tokens`, cached + unsaid, 'cache_tokens');
	}
	return found;
}
