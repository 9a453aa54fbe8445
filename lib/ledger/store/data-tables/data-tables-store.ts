import { isObject, type Json } from '../../../collections';
import type { Condition, Filter, FindOptions, Row, Store, StoredRow, Table } from '../store';
import type { ApiReply, ApiRequest, SendToN8n } from './api';
import { apiError, isSuccess, messageOf, pageOf, request, withQuery } from './api';
import { Directory, type TableIds } from './directory';
import { splitForBody, splitForUrl, storable, toApiFilter, toBodyFilter } from './filters';
import { readAll } from './paging';

/** n8n takes 16 MiB by default. */
const MAX_BODY_BYTES = 15 * 1024 * 1024;
const TOO_LARGE: ApiReply = { status: 413, body: {} };

const toJson = (body: object) => JSON.stringify(body, (_, value) => storable(value));

/** The ledger's tables as n8n's Data Tables, through its public API. */
export class DataTablesStore implements Store {
	private readonly directory: Directory;

	constructor(
		private readonly send: SendToN8n,
		ids: TableIds = new Map(),
	) {
		this.directory = new Directory(send, ids);
	}

	async create(table: Table) {
		await this.directory.ensure(table);
	}

	async sizes() {
		const sizes = new Map<string, number | null>();
		for (const { id, name, sizeBytes = null } of await this.directory.list()) {
			// Another project's table of the same name takes from the same space.
			sizes.set(sizes.has(name) ? `${name} (${id})` : name, sizeBytes);
		}
		return sizes;
	}

	async insert<T extends Table>(table: T, rows: Array<Partial<Row<T>>>): Promise<void> {
		if (rows.length === 0) return;
		const body = toJson({ data: rows, returnType: 'count' });
		const reply =
			rows.length > 1 && Buffer.byteLength(body) > MAX_BODY_BYTES
				? TOO_LARGE
				: ((await this.onRows(table, { method: 'POST', path: '', body })) as ApiReply);
		// n8n or a proxy may have a lower limit. Nothing was stored then, so halves are safe to send.
		if (reply.status === TOO_LARGE.status && rows.length > 1) {
			const half = Math.ceil(rows.length / 2);
			await this.insert(table, rows.slice(0, half));
			await this.insert(table, rows.slice(half));
		} else if (!isObject(reply.body) || reply.body.insertedRows !== rows.length) {
			throw apiError(reply);
		}
	}

	find<T extends Table>(table: T, filter: Filter<T>, options: FindOptions = {}) {
		const columns = ['id', ...Object.keys(table.columns)];
		const toRow = (row: Json) =>
			Object.fromEntries(columns.map((column) => [column, row[column] ?? null])) as StoredRow<T>;
		const sortBy = options.newestFirst ? 'id:desc' : 'id:asc';
		const readPage = async (part: Filter<Table>, limit: number) => {
			const path = withQuery('', { limit, sortBy, filter: JSON.stringify(toApiFilter(part)) });
			const reply = await this.onRows(table, { method: 'GET', path });
			return reply ? pageOf(reply).data.map(toRow) : [];
		};
		return readAll(readPage, filter, options);
	}

	async update<T extends Table>(table: T, filter: Filter<T>, changes: Partial<Row<T>>) {
		for (const part of splitForBody(filter)) {
			const body = toJson({ filter: toBodyFilter(part), data: changes });
			expectDone(await this.onRows(table, { method: 'PATCH', path: '/update', body }));
		}
	}

	/** n8n runs one UPDATE and names its rows: by RETURNING, or on SQLite under the write lock. */
	async compareAndSet<T extends Table>(
		table: T,
		filter: Array<Condition<T>>,
		changes: Partial<Row<T>>,
	) {
		const body = toJson({ filter: toBodyFilter(filter), data: changes, returnData: true });
		const reply = await this.onRows(table, { method: 'PATCH', path: '/update', body });
		if (!reply) return false;
		if (!isSuccess(reply) || !Array.isArray(reply.body)) throw apiError(reply);
		return reply.body.length > 0;
	}

	async delete<T extends Table>(table: T, filter: Filter<T>) {
		for (const part of splitForUrl(filter)) {
			const path = withQuery('/delete', { filter: JSON.stringify(toApiFilter(part)) });
			expectDone(await this.onRows(table, { method: 'DELETE', path }));
		}
	}

	/**
	 * A call under a table's `/rows`, or nothing if there is no such table. Only an insert makes one.
	 * It is sent again only after a refusal that shows that it had no effect.
	 */
	private async onRows(table: Table, call: ApiRequest): Promise<ApiReply | undefined> {
		const find = async () =>
			(await this.directory.idOf(table.name)) ??
			(call.method === 'POST' ? await this.directory.ensure(table) : undefined);
		const attempt = async (id?: string) =>
			id
				? await request(this.send, { ...call, path: `/data-tables/${id}/rows${call.path}` })
				: undefined;

		let reply = await attempt(await find());
		if (reply?.status === 404) {
			this.directory.forget(table.name);
			reply = await attempt(await find());
		}
		if (reply?.status === 400 && messageOf(reply).includes('unknown column name')) {
			reply = await attempt(await this.directory.ensure(table));
		}
		return reply;
	}
}

function expectDone(reply: ApiReply | undefined): void {
	if (reply && (!isSuccess(reply) || reply.body !== true)) throw apiError(reply);
}
