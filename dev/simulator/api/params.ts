import { missingParameter, ParamError, unknownParameter } from './errors';
import { isFields } from './messages';

/** Reads one parameter. In a form every value is text; in JSON it must have its own type. */
export type Param<T> = (value: unknown, name: string, json: boolean) => T;
export type Read<P> = P extends Param<infer T> ? T : never;
type Shape = Record<string, Param<unknown>>;
export type Values<S extends Shape> = { [K in keyof S]: Read<S[K]> };

const refuse = (name: string, problem: string, code?: string): never => {
	throw new ParamError(`Invalid ${name}: ${problem}`, name, code);
};

export const text =
	(maxLength = 5000): Param<string> =>
	(value, name) => {
		if (typeof value !== 'string') return refuse(name, 'must be a string');
		if (value === '') return refuse(name, 'cannot be empty', 'parameter_invalid_empty');
		if (value.length > maxLength) return refuse(name, `must be at most ${maxLength} characters`);
		return value;
	};

export const matching =
	(pattern: RegExp, expected: string): Param<string> =>
	(value, name) =>
		typeof value === 'string' && pattern.test(value) ? value : refuse(name, `must be ${expected}`);

export const oneOf =
	<const T extends string>(...choices: T[]): Param<T> =>
	(value, name) =>
		choices.find((choice) => choice === value) ??
		refuse(name, `must be one of ${choices.join(', ')}`);

export const integer =
	(min = 0, max = Number.MAX_SAFE_INTEGER): Param<number> =>
	(value, name, json) => {
		const whole = json ? Number.isInteger(value) : /^-?\d+$/.test(String(value));
		if (!whole) return refuse(name, 'must be an integer', 'parameter_invalid_integer');
		const number = Number(value);
		return number >= min && number <= max ? number : refuse(name, `must be ${min} to ${max}`);
	};

export const flag: Param<boolean> = (value, name, json) =>
	(json ? typeof value === 'boolean' : value === 'true' || value === 'false')
		? String(value) === 'true'
		: refuse(name, 'must be a boolean');

export const decimal = matching(/^\d+(\.\d{1,12})?$/, 'a decimal with at most 12 decimal places');

const CURRENCIES = new Set(Intl.supportedValuesOf('currency'));

export const currency: Param<string> = (value, name, json) => {
	const code = json ? text()(value, name, json) : text()(value, name, json).toLowerCase();
	return /^[a-z]{3}$/.test(code) && CURRENCIES.has(code.toUpperCase())
		? code
		: refuse(name, `${code} is not a supported currency`);
};

const RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;

export const rfc3339Ms: Param<number> = (value, name) => {
	const ms = typeof value === 'string' && RFC_3339.test(value) ? Date.parse(value) : NaN;
	return Number.isNaN(ms) ? refuse(name, 'must be an RFC 3339 timestamp') : ms;
};

/** Unsets a field: empty text in a form, null in JSON. */
export const orEmpty =
	<T>(param: Param<T>): Param<T | null> =>
	(value, name, json) =>
		value === (json ? null : '') ? null : param(value, name, json);

export const orWord =
	<const W extends string, T>(word: W, param: Param<T>): Param<T | W> =>
	(value, name, json) =>
		value === word ? word : param(value, name, json);

export const list =
	<T>(item: Param<T>, maxLength = 250): Param<T[]> =>
	(value, name, json) => {
		const indexed =
			!json && isFields(value) && Object.keys(value).every((key) => /^\d+$/.test(key));
		const items: unknown = indexed ? Object.values(value) : value;
		if (!Array.isArray(items)) return refuse(name, 'must be an array');
		if (items.length > maxLength) return refuse(name, `must have at most ${maxLength} elements`);
		return items.map((inner, index) => item(inner, `${name}[${index}]`, json));
	};

export const dictionary =
	<T>(item: Param<T>): Param<Record<string, T>> =>
	(value, name, json) => {
		if (!isFields(value)) return refuse(name, 'must be an object');
		return Object.fromEntries(
			Object.entries(value).map(([key, inner]) => [key, item(inner, `${name}[${key}]`, json)]),
		);
	};

/** An object with `required` and `optional` fields, and no others. */
export function fields<R extends Shape, O extends Shape = Record<never, never>>(
	required: R,
	optional?: O,
): Param<Values<R> & Partial<Values<O>>> {
	const known = new Map(Object.entries({ ...optional, ...required }));
	return (value, name, json) => {
		if (!isFields(value)) return refuse(name, 'must be an object');
		const nameOf = (key: string) => (name ? `${name}[${key}]` : key);
		const values: Record<string, unknown> = {};
		for (const [key, inner] of Object.entries(value)) {
			const param = known.get(key);
			if (!param) throw unknownParameter(nameOf(key));
			values[key] = param(inner, nameOf(key), json);
		}
		const absent = Object.keys(required).find((key) => !(key in values));
		if (absent) throw missingParameter(nameOf(absent));
		return values as Values<R> & Partial<Values<O>>;
	};
}

export const none = fields({});
