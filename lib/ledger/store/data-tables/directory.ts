import { MINUTE_MS } from '../../../time';
import type { Table } from '../store';
import { apiError, MAX_PAGE_SIZE, pageOf, request, type SendToN8n, withQuery } from './api';

export interface ListedTable {
	id: string;
	name: string;
	columns: Array<{ name: string }>;
	sizeBytes?: number;
}

/** Table ids by name. Keep one for each n8n and key, so that a call costs one request. */
export type TableIds = Map<string, { id: string; listedAt: number }>;

/** A table that the user renamed keeps its id, and must not go on taking rows. */
const ID_LIFETIME_MS = MINUTE_MS;

/** Finds tables by their exact names, and makes them. */
export class Directory {
	constructor(
		private readonly send: SendToN8n,
		private readonly ids: TableIds,
	) {}

	/** Every table that the key sees, oldest first. New ones come last, so they shift no page. */
	async list(): Promise<ListedTable[]> {
		const tables: ListedTable[] = [];
		let cursor: string | undefined;
		do {
			const query = { limit: MAX_PAGE_SIZE, sortBy: 'createdAt:asc', cursor };
			const path = withQuery('/data-tables', query);
			const page = pageOf(await request(this.send, { method: 'GET', path }));
			tables.push(...(page.data as unknown as ListedTable[]));
			cursor = page.nextCursor ?? undefined;
		} while (cursor);

		// An owner's key sees every project. The oldest table of a name stays the ledger's.
		this.ids.clear();
		const listedAt = Date.now();
		for (const { id, name } of tables)
			if (!this.ids.has(name)) this.ids.set(name, { id, listedAt });
		return tables;
	}

	async idOf(name: string): Promise<string | undefined> {
		const known = this.ids.get(name);
		if (known && Date.now() - known.listedAt < ID_LIFETIME_MS) return known.id;
		return (await this.look(name))?.id;
	}

	forget(name: string): void {
		this.ids.delete(name);
	}

	/** Makes the table or the columns that it lacks, and gives its id. */
	async ensure({ name, columns }: Table): Promise<string> {
		const wanted = Object.entries(columns).map(([column, type]) => ({ name: column, type }));
		const table =
			(await this.look(name)) ??
			(await this.make('/data-tables', { name, columns: wanted }, name, () => true));
		for (const column of wanted) {
			const hasIt = (listed: ListedTable) => listed.columns.some((c) => c.name === column.name);
			if (!hasIt(table)) await this.make(`/data-tables/${table.id}/columns`, column, name, hasIt);
		}
		return table.id;
	}

	private async look(name: string): Promise<ListedTable | undefined> {
		return (await this.list()).find((table) => table.name === name);
	}

	/** The loser of a race gets 409 or 500, so only the list says whether the thing now exists. */
	private async make(
		path: string,
		body: object,
		name: string,
		isMade: (table: ListedTable) => boolean,
	): Promise<ListedTable> {
		const reply = await this.send({ method: 'POST', path, body: JSON.stringify(body) });
		const table = await this.look(name);
		if (table && isMade(table)) return table;
		throw apiError(reply);
	}
}
