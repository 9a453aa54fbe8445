// The functions and operators that the blueprints use. Each refuses a type that Make would convert.
import { createHash, randomUUID } from 'node:crypto';
import { DateTime } from 'luxon';
import { known, MakeError, Unknown } from './errors';

const need = (kind, test) => (value) => {
	if (test(value)) return value;
	throw new Unknown(`Expected ${kind}, and got ${JSON.stringify(value)}`);
};
const text = need('text', (value) => typeof value === 'string');
const number = need('a number', (value) => typeof value === 'number');
const boolean = need('a boolean', (value) => typeof value === 'boolean');
const list = need('an array', Array.isArray);
const date = need('a date', DateTime.isDateTime);
const sized = need(
	'text or an array',
	(value) => typeof value === 'string' || Array.isArray(value),
);
const utc = need('the zone UTC', (value) => value === 'UTC');

export const isEmpty = (value) => value === undefined || value === null || value === '';

export const toText = (value) =>
	typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? '');

/** Make's date formats, in luxon's tokens. */
const FORMATS = {
	x: 'x',
	'YYYY-MM-DD': 'yyyy-MM-dd',
	'YYYY-MM-DD-HH': 'yyyy-MM-dd-HH',
	'YYYY-MM-DDTHH:mm:ss.SSS': "yyyy-MM-dd'T'HH:mm:ss.SSS",
};

const readAs = (pattern) => (value) =>
	DateTime.fromFormat(value.replace(/Z$/, '+00:00'), pattern, { zone: 'UTC' });

const PARSERS = {
	x: (value) => DateTime.fromMillis(Number(value)),
	X: (value) => DateTime.fromMillis(Number(value) * 1000),
	'YYYY-MM-DDTHH:mm:ssZ': readAs("yyyy-MM-dd'T'HH:mm:ssZZ"),
	'YYYY-MM-DDTHH:mm:ss.SSSZ': readAs("yyyy-MM-dd'T'HH:mm:ss.uZZ"),
};

/** An organisation's own zone applies where a formula names none. This one is far from UTC. */
const ORGANISATION_ZONE = 'Asia/Kathmandu';

export const KEYWORDS = {
	true: () => true,
	emptystring: () => '',
	emptyarray: () => [],
	uuid: () => randomUUID(),
	now: (nowMs) => DateTime.fromMillis(nowMs),
	timestamp: (nowMs) => Math.floor(nowMs / 1000),
};

export const FUNCTIONS = {
	'+': (a, b) => (typeof a === 'string' ? a + toText(b) : number(a) + number(b)),
	'-': (a, b) => number(a) - number(b),
	'*': (a, b) => number(a) * number(b),
	'/': (a, b) => number(a) / number(b),
	'<': (a, b) => number(a) < number(b),
	'>': (a, b) => number(a) > number(b),
	'=': (a, b) => a === b,
	if: (test, then, otherwise) => (boolean(test) ? then : otherwise),
	ifempty: (value, fallback) => (isEmpty(value) ? fallback : value),
	switch: (value, ...cases) => {
		const at = cases.findIndex((one, index) => index % 2 === 0 && one === value);
		if (at >= 0 && at + 1 < cases.length) return cases[at + 1];
		return cases.length % 2 === 1 ? cases.at(-1) : undefined;
	},

	toString: toText,
	length: (value) => sized(value).length,
	trim: (value) => text(value).trim(),
	lower: (value) => text(value).toLowerCase(),
	contains: (value, part) => text(value).includes(text(part)),
	substring: (value, start, end) => text(value).substring(start, end),
	split: (value, separator) => text(value).split(separator),
	sha256: (value) => createHash('sha256').update(text(value)).digest('hex'),
	replace: (value, pattern, replacement) => {
		const [, source, flags] = list(/^\/(.+)\/(g?)$/.exec(pattern));
		return text(value).replace(new RegExp(source, flags), replacement);
	},

	floor: (value) => Math.floor(number(value)),
	parseNumber: (value) => Number(text(value)),
	sum: (values) => list(values).reduce((sum, value) => sum + number(value), 0),
	max: (values) => Math.max(...list(values).map(number)),

	first: (values) => list(values)[0],
	join: (values, separator) => list(values).join(separator),
	remove: (values, ...unwanted) => list(values).filter((value) => !unwanted.includes(value)),
	keys: (collection) => Object.keys(collection),
	pick: (collection, ...keys) => Object.fromEntries(keys.map((key) => [key, collection[key]])),
	map: (items, key, filterKey, filterValue) =>
		list(items)
			.filter((item) => filterKey === undefined || item[filterKey] === filterValue)
			.map((item) => item[key]),

	formatDate: (value, format, zone) =>
		date(value)
			.setZone(zone ?? ORGANISATION_ZONE)
			.toFormat(known(FORMATS, format, 'date format')),
	parseDate: (value, format, zone) => {
		utc(zone);
		const parse = known(PARSERS, format, 'date format');
		const parsed =
			/^\d/.test(text(value)) && (format.length > 1 || /^\d+$/.test(value)) && parse(value);
		if (parsed?.isValid) return parsed;
		throw new MakeError(`'${value}' is not a valid date or does not match the format`);
	},
};
