import { uniqueBy } from '../../../collections';
import type { Condition, Filter, FindOptions, Table } from '../store';
import { MAX_PAGE_SIZE } from './api';
import { splitForUrl } from './filters';

/** The first rows that match, in the order asked for. */
type ReadPage<R> = (filter: Filter<Table>, size: number) => Promise<R[]>;

/**
 * Every row that matches. n8n's own cursor is an offset, which skips rows while others are deleted
 * or claimed, so each page starts after the last id instead.
 */
export async function readAll<R extends { id: number }>(
	readPage: ReadPage<R>,
	filter: Filter<Table>,
	{ limit = Infinity, newestFirst = false, pageSize = MAX_PAGE_SIZE }: FindOptions,
): Promise<R[]> {
	const maxSize = Math.max(1, Math.min(pageSize, MAX_PAGE_SIZE));

	async function meetingAll(conditions: Array<Condition<Table>>): Promise<R[]> {
		const rows: R[] = [];
		while (rows.length < limit) {
			const last = rows.at(-1);
			const after: Array<Condition<Table>> = last
				? [['id', newestFirst ? 'lt' : 'gt', last.id]]
				: [];
			const size = Math.min(maxSize, limit - rows.length);
			const page = await readPage([...conditions, ...after], size);
			rows.push(...page);
			if (page.length < size) break;
		}
		return rows;
	}

	/** n8n cannot add an id bound to an OR, so one that overflows its page is halved. */
	async function meetingAny(any: Array<Condition<Table>>): Promise<R[]> {
		if (any.length === 1) return await meetingAll(any);
		const page = await readPage({ any }, Math.min(maxSize, limit));
		if (page.length < maxSize || page.length >= limit) return page;
		const half = Math.ceil(any.length / 2);
		return [...(await meetingAny(any.slice(0, half))), ...(await meetingAny(any.slice(half)))];
	}

	if (limit <= 0) return [];
	if (Array.isArray(filter)) return await meetingAll(filter);
	const found: R[][] = [];
	// With one row to a condition, which is the usual case, a part then never fills its page.
	for (const part of splitForUrl(filter, maxSize - 1)) {
		found.push(await meetingAny(Array.isArray(part) ? part : part.any));
	}
	return uniqueBy(found.flat(), ({ id }) => id)
		.sort((a, b) => (newestFirst ? b.id - a.id : a.id - b.id))
		.slice(0, limit);
}
