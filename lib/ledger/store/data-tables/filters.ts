import type { Condition, Filter, Table } from '../store';
import { encodeValue } from './api';

type Conditions = Array<Condition<Table>>;

/** Node takes 16 KiB of headers, and nginx a request line of 8 KiB. */
const MAX_QUERY_LENGTH = 7000;

/** SQLite refuses an expression that is nested 1,000 deep, and each OR adds a level. */
const MAX_CONDITIONS = 500;

/** PostgreSQL cannot store a NUL, and a lone surrogate cannot go into a URL. */
export const storable = <V>(value: V): V | string =>
	typeof value === 'string' ? value.replace(/[\0\p{Surrogate}]/gu, '\ufffd') : value;

const toApiCondition = ([columnName, test, value]: Condition<Table>) => ({
	columnName,
	// `eq` is n8n's default, and leaving it out fits more into a URL.
	condition: test === 'eq' ? undefined : test,
	value: storable(value),
});

/** For a query. n8n refuses to change or delete by an empty filter. */
export function toApiFilter(filter: Filter<Table>) {
	if (!Array.isArray(filter)) return { type: 'or', filters: filter.any.map(toApiCondition) };
	const conditions: Conditions = filter.length > 0 ? filter : [['id', 'gt', 0]];
	return { type: 'and', filters: conditions.map(toApiCondition) };
}

/** For a body, whose schema wants each condition named. */
export function toBodyFilter(filter: Filter<Table>) {
	const { type, filters } = toApiFilter(filter);
	return { type, filters: filters.map((one) => ({ ...one, condition: one.condition ?? 'eq' })) };
}

function split(filter: Filter<Table>, maxCount: number, maxLength: number): Array<Filter<Table>> {
	if (Array.isArray(filter)) return [filter];
	const parts: Array<{ any: Conditions }> = [];
	let length = 0;
	for (const condition of filter.any) {
		const added = encodeValue(`${JSON.stringify(toApiCondition(condition))},`).length;
		const last = parts.at(-1);
		length += added;
		if (last && last.any.length < maxCount && length <= maxLength) last.any.push(condition);
		else {
			parts.push({ any: [condition] });
			length = added;
		}
	}
	return parts;
}

/** Filters that each fit one request, and together match the same rows. */
export const splitForBody = (filter: Filter<Table>) => split(filter, MAX_CONDITIONS, Infinity);

export const splitForUrl = (filter: Filter<Table>, maxCount = MAX_CONDITIONS) =>
	split(filter, maxCount, MAX_QUERY_LENGTH);
