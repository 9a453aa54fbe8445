import { uniqueBy } from '../collections';
import { attempt, badField, BillingError, quote } from '../errors';
import { isBlank, parseInRange } from '../tables';
import { MAX_MODEL_ID_LENGTH } from './model-names';
import type { PriceType } from './types';

// Fields that cost rows and price rows share.

const PRICE_TYPES: PriceType[] = ['flat', 'volume', 'graduated'];

/** Runs `read`, and puts a place such as "Row 3" before the message of a user's fault. */
export function at<T>(place: string, read: () => T): T {
	const result = attempt(read);
	if (result instanceof BillingError)
		throw new BillingError(`${place}: ${result.message}`, result.fix);
	return result;
}

/** The one value that several places give. Those that give none are left out. */
export function agreed<T>(values: (T | null | undefined)[], field: string): T | undefined {
	const [first, second] = uniqueBy(
		values.filter((value) => value != null),
		String,
	);
	if (second === undefined) return first;
	throw new BillingError(
		`${field} is both ${quote(String(first))} and ${quote(String(second))}`,
		'Keep one of them.',
	);
}

export function parseText(value: unknown, field: string): string {
	if (isBlank(value)) return '';
	if (typeof value === 'string' || typeof value === 'number') return String(value).trim();
	throw badField(field, value, 'is not text', 'Give it as text.');
}

export function parseModelId(value: unknown): string {
	const id = parseText(value, 'model_id');
	if (id !== '' && id.length <= MAX_MODEL_ID_LENGTH) return id;
	const problem = id ? `is over ${MAX_MODEL_ID_LENGTH} characters long` : 'names no model';
	throw badField('model_id', id || undefined, problem, "Use the provider's ID, such as gpt-4o.");
}

/** A list of names, or names separated by commas. */
export const parseNames = (value: unknown, field: string): string[] =>
	[value]
		.flat()
		.flatMap((names) => parseText(names, field).split(/[,;\n]/))
		.map((name) => name.trim())
		.filter(Boolean);

export function parseThreshold(value: unknown): number | null {
	if (isBlank(value) || value === 0 || value === '0') return null;
	// No threshold is below 1000, so 200,000 can only be read one way.
	const plain = typeof value === 'string' ? value.replace(/^(\d{1,3})[.,](\d{3})$/, '$1$2') : value;
	return parseInRange(plain, 'long_context_threshold', [1000, 1e9]).toNumber();
}

export function parsePriceType(value: unknown, field: string): PriceType {
	const type = PRICE_TYPES.find((name) => name === parseText(value, field).toLowerCase());
	if (type) return type;
	throw badField(field, value, 'is unknown', `Use one of ${PRICE_TYPES.join(', ')}.`);
}
