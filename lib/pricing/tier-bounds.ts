import { badField, BillingError } from '../errors';
import { type DecimalMark, isBlank, parseInRange } from '../tables';
import type { Tier } from './tiers';
import type { PriceType } from './types';

const MAX_BOUND_1K = 1e12;

/** A tier's bounds in tokens, as typed. Null is blank. */
interface TierBounds {
	fromTokens: number | null;
	upToTokens: number | null;
}

function parseBound(value: unknown, field: string, mark?: DecimalMark): number | null {
	if (isBlank(value)) return null;
	const tokens = parseInRange(value, field, [0, MAX_BOUND_1K], mark).times(1000);
	if (tokens.isInteger()) return tokens.toNumber();
	throw badField(field, value, 'is not a whole number of tokens', 'Use at most three decimals.');
}

export const parseTierBounds = (
	start1k: unknown,
	end1k: unknown,
	mark?: DecimalMark,
): TierBounds => ({
	fromTokens: parseBound(start1k, 'tier_start_1k', mark),
	upToTokens: /^(?:∞|inf|infinity)$/i.test(String(end1k).trim())
		? null
		: parseBound(end1k, 'tier_end_1k', mark),
});

/** A tier's bounds as a price row has them. A flat price has none. */
export function tierColumns(
	{ type, tiers }: { type: PriceType; tiers: readonly Pick<Tier, 'upToTokens'>[] },
	index: number,
) {
	const in1k = (tokens?: number | null) =>
		type === 'flat' || tokens == null ? null : tokens / 1000;
	return {
		tier_start_1k: in1k(tiers[index - 1]?.upToTokens ?? 0),
		tier_end_1k: in1k(tiers[index]?.upToTokens),
	};
}

function checkFollows({ fromTokens, upToTokens }: TierBounds, previousEnd: number | null): void {
	if (previousEnd === null) {
		throw new BillingError(
			'Two tiers have no end, so they overlap',
			'Give an end to all but the last.',
		);
	}
	const fix = `Start the tier at ${previousEnd / 1000}.`;
	const step = (fromTokens ?? previousEnd) - previousEnd;
	// People start the next tier at the same number, at the next token or at the next thousand.
	if (![0, 1, 1000].includes(step)) {
		const problem = step < 0 ? 'overlaps the tier before' : 'leaves a gap before it';
		throw badField('tier_start_1k', (previousEnd + step) / 1000, problem, fix);
	}
	if (upToTokens !== null && (upToTokens <= previousEnd || upToTokens < previousEnd + step)) {
		throw badField(
			'tier_end_1k',
			upToTokens / 1000,
			'leaves the tier empty',
			'End it after its start.',
		);
	}
}

/** Tiers in rising order, checked to cover every quantity exactly once. */
export function orderTiers<T extends TierBounds>(tiers: readonly [T, ...T[]]): [T, ...T[]] {
	const end = (tier: T) => tier.upToTokens ?? Number.MAX_VALUE;
	const ordered: [T, ...T[]] = [...tiers];
	ordered.sort((a, b) => end(a) - end(b));
	let previousEnd: number | null = 0;
	for (const tier of ordered) {
		checkFollows(tier, previousEnd);
		previousEnd = tier.upToTokens;
	}
	if (previousEnd === null) return ordered;
	throw badField(
		'tier_end_1k',
		previousEnd / 1000,
		'bounds the last tier, so usage above it has no price',
		'Leave the end of the last tier blank.',
	);
}
