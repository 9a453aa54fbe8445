import { badField } from '../errors';
import { normaliseHeader } from '../tables';

/** Each kind of token, and the kinds whose price it takes where it has none of its own. */
const FALLBACKS = {
	input: [],
	output: [],
	cache: ['input'],
	cache_write: ['input'],
	cache_write_1h: ['cache_write', 'input'],
	input_audio: ['input'],
	output_audio: ['output'],
	cache_audio: ['cache', 'input_audio', 'input'],
} as const;

export type TokenKind = keyof typeof FALLBACKS;

/** Long context comes before batch, so that a missing rate never falls to the cheaper one. */
const SUFFIXES = {
	'': [''],
	_long: ['_long', ''],
	_batch: ['_batch', ''],
	_long_batch: ['_long_batch', '_long', '_batch', ''],
} as const;

/** The rate class of anything that is not a token. */
export const UNIT = 'unit';

/** Every rate class, with the classes to try for its price, itself first. */
const PRICE_ORDER = new Map<string, string[]>([
	...Object.entries(SUFFIXES).flatMap(([suffix, suffixes]) =>
		Object.entries(FALLBACKS).map(([kind, fallbacks]): [string, string[]] => [
			kind + suffix,
			[kind, ...fallbacks].flatMap((next) => suffixes.map((ending) => next + ending)),
		]),
	),
	[UNIT, [UNIT]],
]);

export const RATE_CLASSES = [...PRICE_ORDER.keys()];

export const priceOrder = (rateClass: string): string[] => PRICE_ORDER.get(rateClass) ?? [];

/** False for units and for fees by the call, which free tokens and overhead leave out. */
export const countsTokens = (rateClass: string): boolean =>
	/^(?:input|output|cache)/.test(rateClass);

export const isLongContext = (rateClass: string): boolean => rateClass.includes('_long');

const SYNONYMS: [RegExp, string][] = [
	[/^(?:cache_reads?|cached_input|cached)/, 'cache'],
	[/^(?:cache_writes|cache_creation)/, 'cache_write'],
	[/^prompt/, 'input'],
	[/^completion/, 'output'],
];

/** The rate class that a name such as `Cache Read` or `completion` means, if any. */
export function rateClassNamed(name: string): string | undefined {
	if (PRICE_ORDER.has(name)) return name;
	const ours = SYNONYMS.reduce(
		(text, [theirs, word]) => text.replace(theirs, word),
		normaliseHeader(name),
	);
	return PRICE_ORDER.has(ours) ? ours : undefined;
}

export const isTokenType = (name: string): boolean => (rateClassNamed(name) ?? UNIT) !== UNIT;

export function parseRateClass(value: unknown, field = 'token_type'): string {
	const rateClass = typeof value === 'string' && rateClassNamed(value);
	if (rateClass) return rateClass;
	throw badField(
		field,
		value,
		'is not a token type',
		`Use ${UNIT}, or one of ${Object.keys(FALLBACKS).join(', ')}. These may end in _long, _batch or _long_batch.`,
	);
}
