import { Decimal } from '../decimal';
import { badField } from '../errors';
import { splitCurrency } from './currency-sign';
import { cleanText, isBlank } from './headers';

export type DecimalMark = '.' | ',';

const MAX_LENGTH = 64;
const FLOAT_DIGITS = 15;
const PLAIN = /^\d+(?:\.\d+)?$/;
const NUMBER = /^([+-]?)([\d.,\s'’]+?)(e[+-]?\d{1,2})?$/i;
/** One separator before three digits: a decimal in one country, and a thousand in the next. */
const AMBIGUOUS = /^[1-9]\d{0,2}([.,])\d{3}$/;
const UNGROUPED = /^(?=.*\d)(\d*)(?:([.,])(\d*))?$/;
const GROUPED = /^[1-9]\d{0,2}([.,\s'’])(?:\d{2,3}\1)*\d{3}(?:(?!\1)([.,])(\d*))?$/;

const tidy = (text: string) => cleanText(text).normalize('NFKC').replace('−', '-');

/** The currency sign or code written beside a number. */
export const currencySignOf = (value: unknown): string | undefined =>
	typeof value === 'string' && value.length <= MAX_LENGTH
		? splitCurrency(tidy(value)).sign
		: undefined;

function partsOf(text: string) {
	if (text.length > MAX_LENGTH) return undefined;
	const [, sign, digits, exponent = ''] = NUMBER.exec(splitCurrency(tidy(text)).rest) ?? [];
	const found = digits && (UNGROUPED.exec(digits) ?? GROUPED.exec(digits));
	if (!found) return undefined;
	const [, , mark, fraction] = found;
	const whole = (mark ? digits.slice(0, digits.lastIndexOf(mark)) : digits).replace(/\D/g, '');
	const ambiguous = !exponent && AMBIGUOUS.test(digits);
	return { plain: `${sign}${whole || 0}.${fraction || 0}${exponent}`, mark, ambiguous };
}

/** The decimal mark of a table: a comma if some number surely has one, and none has a point. */
export function detectDecimalMark(values: Iterable<unknown>): DecimalMark {
	const marks = new Set<string | undefined>();
	for (const value of values) {
		const parts = typeof value === 'string' ? partsOf(value) : undefined;
		if (parts && !parts.ambiguous) marks.add(parts.mark);
	}
	return marks.has(',') && !marks.has('.') ? ',' : '.';
}

/** A sheet or an expression gives 0.1 + 0.2 as 0.30000000000000004, and a rounding tie can tip on that. */
const fromFloat = (value: number): Decimal =>
	new Decimal(Number.isInteger(value) ? value || 0 : value.toPrecision(FLOAT_DIGITS));

/**
 * A number as people write it: `0.16`, `0,16`, `$ 1,234.50`, `1 000`, `1.5e-7`. `1,000` is refused
 * as ambiguous unless the table's decimal mark is a comma, and then `1.000` is.
 */
export function parseDecimal(value: unknown, field: string, mark: DecimalMark = '.'): Decimal {
	if (typeof value === 'number' && Number.isFinite(value)) return fromFloat(value);
	if (isBlank(value)) throw badField(field, undefined, 'is not a number', 'Fill it in.');
	const text = typeof value === 'string' ? value : '';
	if (mark === '.' && text.length <= MAX_LENGTH && PLAIN.test(text)) return new Decimal(text);
	const parts = partsOf(text);
	if (!parts) throw badField(field, value, 'is not a number', 'Write it like 1234.56.');
	const number = new Decimal(parts.plain);
	if (parts.ambiguous && parts.mark !== mark) {
		const decimal = number.toFixed().replace('.', mark);
		const fix = `Write ${number.times(1000)} or ${decimal}, whichever you mean.`;
		throw badField(field, value, 'is ambiguous: the separator may mark decimals or thousands', fix);
	}
	return number.isZero() ? number.abs() : number;
}

type Range = readonly [min: number, max: number];

export function parseInRange(
	value: unknown,
	field: string,
	[min, max]: Range,
	mark?: DecimalMark,
): Decimal {
	const number = parseDecimal(value, field, mark);
	if (number.lt(min) || number.gt(max)) {
		throw badField(field, value, 'is out of range', `Use a number from ${min} to ${max}.`);
	}
	return number;
}
