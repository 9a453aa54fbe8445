import { invalid } from './errors';
import { integer, matching, text } from './params';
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

/** The first entries of a list that is part of another object. */
export const embeddedList = <T>(items: T[], size: number, url: string) => ({
	object: 'list',
	data: items.slice(0, size),
	has_more: items.length > size,
	total_count: items.length,
	url,
});

export const pagingByToken = {
	limit: integer(1, 100),
	page: matching(/^page_\d+$/, 'a page token'),
};

/** Search results and v2 lists are paged by an opaque token. */
export function pageByToken<T>(call: Call, items: T[], cursor: { limit?: number; page?: string }) {
	const start = Number(cursor.page?.slice('page_'.length) ?? 0);
	const end = start + Math.min(cursor.limit ?? 20, call.account.settings.maxPageSize);
	return { data: items.slice(start, end), token: end < items.length ? `page_${end}` : null };
}

export function pageV2<T>(call: Call, items: T[], cursor: { limit?: number; page?: string }) {
	const { data, token } = pageByToken(call, items, cursor);
	const query = new URLSearchParams(call.request.query);
	query.set('page', token ?? '');
	return { data, next_page_url: token && `${call.request.path}?${query}`, previous_page_url: null };
}
