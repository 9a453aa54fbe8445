import { isObject, type Json } from '../collections';
import type { Decimal } from '../decimal';
import { badField, BillingError, withoutKeys } from '../errors';
import { type DecimalMark, isBlank, parseDecimal } from '../tables';
import { MAX_AMOUNT_DIGITS, MAX_DIMENSIONS, MAX_NAME_LENGTH, MAX_TOKEN_COUNT } from './limits';
import { opened, textOf } from './path';

/** Control characters and halves of surrogate pairs, which a database or Stripe would refuse. */
const UNSTORABLE = /[\p{Cc}\p{Cs}]/gu;

export const isCount = (value: unknown): value is number =>
	Number.isInteger(value) && (value as number) >= 0 && (value as number) <= MAX_TOKEN_COUNT;

export const storable = (text: string): string => withoutKeys(text).replace(UNSTORABLE, '\ufffd');

/** A quantity that may have a fraction. */
export function readAmount(value: unknown, field: string, mark?: DecimalMark): Decimal {
	const amount = parseDecimal(value, field, mark);
	if (amount.isNegative()) {
		throw badField(
			field,
			value,
			'is negative',
			'Send only what was used. Usage cannot be taken back.',
		);
	}
	if (amount.e >= MAX_AMOUNT_DIGITS || amount.decimalPlaces() > MAX_AMOUNT_DIGITS) {
		const problem = `has over ${MAX_AMOUNT_DIGITS} digits on one side of the point`;
		throw badField(field, value, problem, 'Check its unit.');
	}
	return amount;
}

/** A total may have a fraction, but `12.000` may well be twelve thousand. */
export function readTokenAmount(value: unknown, field: string, mark?: DecimalMark): Decimal {
	if (typeof value !== 'object' && /^\s*[1-9]\d{0,2}[.,]\d{3}\s*$/.test(String(value))) {
		const problem = 'is ambiguous: the separator may mark decimals or thousands';
		throw badField(field, value, problem, 'Write the number of tokens without a separator.');
	}
	return readAmount(value, field, mark);
}

/** A count is whole, so `1,200` and `1.200` are thousands. But a database may write 12 as `12.000`. */
const ungrouped = (value: unknown): unknown =>
	typeof value === 'string' && /^\s*[1-9]\d{0,2}(,\d{3}|\.(?!000)\d{3})\s*$/.test(value)
		? value.replace(/[.,]/, '')
		: value;

export function readCount(value: unknown, field: string): number {
	if (isCount(value)) return Math.abs(value);
	const fix = 'Give the number of tokens that were used, such as 1200.';
	if (!/^[-+\s]*\d/.test(textOf(value))) throw badField(field, value, 'is not a number', fix);
	const amount = readTokenAmount(ungrouped(value), field);
	if (amount.isInteger() && amount.lte(MAX_TOKEN_COUNT)) return amount.toNumber();
	throw badField(field, value, amount.isInteger() ? 'is too large' : 'is not a whole number', fix);
}

/** A name or an id, or nothing where it is blank. */
export function readName(value: unknown, field: string, maxLength = MAX_NAME_LENGTH) {
	if (isBlank(value)) return undefined;
	// JSON has rounded a larger number already, so two ids may have become one.
	if (Number.isSafeInteger(value)) return String(value);
	if (typeof value !== 'string') throw badField(field, value, 'is not text', 'Send it as text.');
	const text = value.trim();
	if (text.length > maxLength) {
		throw new BillingError(`${field} has over ${maxLength} characters`, 'Shorten it.');
	}
	if (storable(text) === text) return text;
	const fix = 'Send the plain name.';
	throw badField(field, storable(text), 'holds a control character or a Stripe key', fix);
}

export function requiredName(value: unknown, field: string, fix: string): string {
	const name = readName(value, field);
	if (name) return name;
	throw new BillingError(`${field} is missing`, fix);
}

export function readDimensions(value: unknown): Record<string, string> | undefined {
	if (isBlank(value)) return undefined;
	const given = opened(value);
	if (!isObject(given) || Object.keys(given).length > MAX_DIMENSIONS) {
		const fix = `Give an object of at most ${MAX_DIMENSIONS} names with their text.`;
		throw badField('dimensions', value, 'cannot be grouped by', fix);
	}
	// In order, so that the same dimensions always make the same key.
	const entries = Object.keys(given)
		.sort()
		.flatMap((key) => {
			const name = readName(key, "A dimension's name");
			const text = readName(
				typeof given[key] === 'boolean' ? `${given[key]}` : given[key],
				'A dimension',
			);
			return name && text ? [[name, text]] : [];
		});
	return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export const isName = (text: string): boolean =>
	text.length <= MAX_NAME_LENGTH && storable(text) === text;

/** The fields that are neither blank, zero nor false. */
export function onlySet(fields: Json): Json {
	const set: Json = {};
	for (const name in fields) if (fields[name]) set[name] = fields[name];
	return set;
}
