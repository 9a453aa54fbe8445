import { invalid } from './errors';
import { integer, text } from './params';
import type { Call } from './route';

export const paging = { limit: integer(1, 100), starting_after: text(), ending_before: text() };

interface Cursor {
	limit?: number;
	starting_after?: string;
	ending_before?: string;
}

function indexOf(items: Array<{ id: string }>, id: string, param: string): number {
	const index = items.findIndex((item) => item.id === id);
	if (index < 0) throw invalid(`No such object: '${id}'`, param, 'resource_missing');
	return index;
}

export function page<T extends { id: string }>(call: Call, items: T[], cursor: Cursor) {
	const size = Math.min(cursor.limit ?? 10, call.account.settings.maxPageSize);
	const { starting_after: after, ending_before: before } = cursor;
	const rest = before
		? items.slice(0, indexOf(items, before, 'ending_before'))
		: items.slice(after ? indexOf(items, after, 'starting_after') + 1 : 0);
	const data = before ? rest.slice(-size) : rest.slice(0, size);
	return { object: 'list', data, has_more: rest.length > size, url: call.request.path };
}

/** Whether a list filter is either not given or equal to `value`. */
export const passes = <T>(filter: T | undefined, value: T) =>
	filter === undefined || filter === value;
