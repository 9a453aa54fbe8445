import type { IDataObject } from 'n8n-workflow';
import type { Table } from '../../lib/ledger/format-1/tables';
import type { N8nApi } from './api';

const PAGE_SIZE = 250;

interface Page<T> {
	count: number;
	data: T[];
}

/** Reads and edits Data Tables as a user does in the editor. */
export class DataTables {
	constructor(private readonly api: N8nApi) {}

	/** A table that no workflow has made yet has no rows. Making it here would race with them. */
	async rows(table: Table): Promise<IDataObject[]> {
		const { root, tables } = await this.list();
		const found = tables.find(({ name }) => name === table.name);
		if (!found) return [];
		const path = `${root}/${found.id}`;
		const rows: IDataObject[] = [];
		for (;;) {
			const query = `take=${PAGE_SIZE}&skip=${rows.length}`;
			const page = await this.api.call<Page<IDataObject>>('GET', `${path}/rows?${query}`);
			rows.push(...page.data);
			if (page.data.length < PAGE_SIZE) return rows;
		}
	}

	async insert(table: Table, data: object[]): Promise<void> {
		await this.api.call('POST', `${await this.pathOf(table)}/insert`, {
			data,
			returnType: 'count',
		});
	}

	async update(table: Table, where: object, data: object): Promise<void> {
		const filters = Object.entries(where).map(([columnName, value]) => ({
			columnName,
			condition: 'eq',
			value,
		}));
		const filter = { type: 'and', filters };
		await this.api.call('PATCH', `${await this.pathOf(table)}/rows`, { filter, data });
	}

	async create(table: Table): Promise<void> {
		await this.pathOf(table);
	}

	/** What each table takes of n8n's limit, by name. */
	async bytes(): Promise<Map<string, number>> {
		type Sizes = { dataTables: Record<string, { name: string; sizeBytes: number }> };
		const { dataTables } = await this.api.call<Sizes>('GET', '/data-tables-global/limits');
		return new Map(Object.values(dataTables).map(({ name, sizeBytes }) => [name, sizeBytes]));
	}

	async dropAll(): Promise<void> {
		const { root, tables } = await this.list();
		for (const { id } of tables) await this.api.call('DELETE', `${root}/${id}`);
	}

	private async list() {
		const project = await this.api.call<{ id: string }>('GET', '/projects/personal');
		const root = `/projects/${project.id}/data-tables`;
		const page = await this.api.call<Page<{ id: string; name: string }>>('GET', `${root}?take=100`);
		return { root, tables: page.data };
	}

	/** Creates the table if no workflow has yet. */
	private async pathOf({ name, columns }: Table): Promise<string> {
		const { root, tables } = await this.list();
		const { id } =
			tables.find((table) => table.name === name) ??
			(await this.api.call<{ id: string }>('POST', root, {
				name,
				columns: Object.entries(columns).map(([column, type]) => ({ name: column, type })),
			}));
		return `${root}/${id}`;
	}
}
