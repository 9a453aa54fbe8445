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
	input_image: ['input'],
	output_image: ['output'],
	cache_image: ['cache', 'input_image', 'input'],
	input_video: ['input'],
	output_video: ['output'],
} as const;

type TokenKind = keyof typeof FALLBACKS;
const TOKEN_KINDS = Object.keys(FALLBACKS) as TokenKind[];

/** Each length and service, and the endings to try for it. The dearer rate is tried first. */
const ENDINGS = {
	'': [''],
	_long: ['_long', ''],
	_batch: ['_batch', ''],
	_long_batch: ['_long_batch', '_long', '_batch', ''],
	_flex: ['_flex', ''],
	_long_flex: ['_long_flex', '_long', '_flex', ''],
	_priority: ['_priority', ''],
	_long_priority: ['_long_priority', '_priority', '_long', ''],
	// OpenAI's fast tier is its priority tier under another name.
	_fast: ['_fast', '_priority', ''],
	_long_fast: ['_long_fast', '_fast', '_long_priority', '_priority', '_long', ''],
};

export const SERVICES = ['batch', 'flex', 'priority', 'fast'];

/** Inference kept within one region. It comes last in a rate class. */
export const REGIONAL = '_regional';

const WITH_REGIONS = Object.entries(ENDINGS).concat(
	Object.entries(ENDINGS).map(([ending, tried]) => [
		ending + REGIONAL,
		tried.flatMap((next) => [next + REGIONAL, next]),
	]),
);

/** What a provider charges for by the call, beside the tokens. */
export const FEES = ['web_search', 'file_search', 'request_fee'] as const;

/** The rate class of anything that is neither a token nor a fee. */
export const UNIT = 'unit';

/** Every rate class, with the classes to try for its price, itself first. */
const PRICE_ORDER = new Map<string, string[]>([
	...WITH_REGIONS.flatMap(([ending, tried]) =>
		Object.entries(FALLBACKS).map(([kind, fallbacks]): [string, string[]] => [
			kind + ending,
			[kind, ...fallbacks].flatMap((next) => tried.map((last) => next + last)),
		]),
	),
	...[...FEES, UNIT].map((name): [string, string[]] => [name, [name]]),
]);

export const RATE_CLASSES = [...PRICE_ORDER.keys()];

export const priceOrder = (rateClass: string): string[] => PRICE_ORDER.get(rateClass) ?? [];

/** False for units and for fees by the call, which free tokens and overhead leave out. */
export const countsTokens = (rateClass: string): boolean =>
	/^(?:input|output|cache)/.test(rateClass);

export const isLongContext = (rateClass: string): boolean => rateClass.includes('_long');

export const serviceOf = (rateClass: string): string | undefined =>
	SERVICES.find((service) => rateClass.includes(`_${service}`));

/** A rate class without its length, service and region. */
export const kindOf = (rateClass: string): string =>
	rateClass.replace(/_(?:long|batch|flex|priority|fast|regional)/g, '');

const SYNONYMS: [RegExp, string][] = [
	[/^(?:cache_reads?|cached_input|cached)/, 'cache'],
	[/^(?:cache_writes|cache_creation)/, 'cache_write'],
	[/^prompt/, 'input'],
	[/^completion/, 'output'],
	[/^(web|file)_searches$/, '$1_search'],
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

export const isTokenType = (name: string): boolean => countsTokens(rateClassNamed(name) ?? '');

export function parseRateClass(value: unknown, field = 'token_type'): string {
	const rateClass = typeof value === 'string' && rateClassNamed(value);
	if (rateClass) return rateClass;
	throw badField(
		field,
		value,
		'is not a token type',
		`Use ${[UNIT, ...FEES].join(', ')}, or one of ${TOKEN_KINDS.join(', ')}. Those of tokens may go on with _long, then one of _batch, _flex, _priority and _fast, then _regional.`,
	);
}
