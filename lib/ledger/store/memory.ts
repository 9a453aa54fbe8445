import { StoreFullError } from './errors';
import type { Condition, Filter, FindOptions, Row, Store, StoredRow, Table } from './store';

type Cell = string | number | boolean | null;
type Cells = Record<string, Cell> & { id: number };

export interface StoreCall {
	method: keyof Store;
	/** Empty for `sizes`. */
	table: string;
}

/** A hook that throws fails the call, and one that waits stalls it. */
export interface StoreHooks {
	before?(call: StoreCall): unknown;
	/** Runs once the call has taken effect. */
	after?(call: StoreCall): unknown;
}

export interface MemoryOptions extends StoreHooks {
	/** At this size inserts and updates fail, and deletes still work, as in Data Tables. */
	maxBytes?: number;
}

/** What SQLite spends on a row's id, its two timestamps and its header. */
const ROW_OVERHEAD_BYTES = 64;

const bytesOf = (row: Cells): number =>
	Object.values(row).reduce<number>(
		(sum, cell) => sum + (typeof cell === 'string' ? cell.length : cell === null ? 1 : 8),
		ROW_OVERHEAD_BYTES,
	);

/** As in Data Tables, an empty cell meets `neq` and no other test. */
function meets(row: Cells, [column, test, value]: Condition<Table>): boolean {
	const cell = row[column] ?? null;
	if (test === 'neq') return cell !== value;
	if (cell === null) return false;
	if (test === 'eq') return cell === value;
	if (test === 'gt') return cell > value;
	if (test === 'gte') return cell >= value;
	return test === 'lt' ? cell < value : cell <= value;
}

const matches = (filter: Filter<Table>) => (row: Cells) =>
	Array.isArray(filter)
		? filter.every((condition) => meets(row, condition))
		: filter.any.some((condition) => meets(row, condition));

/** Data Tables would convert or refuse such a cell, so a test must not get away with it. */
function checkedCells(table: Table, cells: object): Record<string, Cell> {
	const given = Object.entries(cells).filter(([, cell]) => cell !== undefined);
	for (const [column, cell] of given) {
		const fits = cell === null ? column in table.columns : typeof cell === table.columns[column];
		if (!fits || (typeof cell === 'number' && !Number.isFinite(cell))) {
			throw new TypeError(`${table.name}.${column} cannot hold ${String(cell)}`);
		}
	}
	return Object.fromEntries(given);
}

const emptyRow = (table: Table) =>
	Object.fromEntries(Object.keys(table.columns).map((column) => [column, null]));

/** A store for tests, which behaves as Data Tables do on SQLite. */
export class MemoryStore implements Store {
	constructor(
		readonly options: MemoryOptions = {},
		/** The rows of each table, by id. */
		readonly tables = new Map<string, Cells[]>(),
	) {}

	/** The same tables behind other hooks, so that one run can fail while another goes on. */
	withHooks(hooks: StoreHooks): MemoryStore {
		return new MemoryStore({ maxBytes: this.options.maxBytes, ...hooks }, this.tables);
	}

	create(table: Table) {
		return this.call('create', table.name, () => void this.made(table));
	}

	sizes(): Promise<Map<string, number | null>> {
		return this.call('sizes', '', () => this.bytesByTable());
	}

	insert<T extends Table>(table: T, rows: Array<Partial<Row<T>>>) {
		return this.call('insert', table.name, () => {
			if (rows.length === 0) return;
			this.checkSpace();
			const checked = rows.map((row) => ({ ...emptyRow(table), ...checkedCells(table, row) }));
			const stored = this.made(table);
			// SQLite gives the highest id plus one, so the id of a deleted last row comes again.
			for (const row of checked) stored.push({ ...row, id: (stored.at(-1)?.id ?? 0) + 1 });
		});
	}

	find<T extends Table>(table: T, filter: Filter<T>, { limit, newestFirst }: FindOptions = {}) {
		return this.call('find', table.name, () => {
			const found = this.matching(table, filter);
			if (newestFirst) found.reverse();
			const empty = emptyRow(table);
			return found.slice(0, limit).map((row) => ({ ...empty, ...row }) as StoredRow<T>);
		});
	}

	update<T extends Table>(table: T, filter: Filter<T>, changes: Partial<Row<T>>) {
		return this.call('update', table.name, () => void this.change(table, filter, changes));
	}

	compareAndSet<T extends Table>(table: T, filter: Array<Condition<T>>, changes: Partial<Row<T>>) {
		return this.call('compareAndSet', table.name, () => this.change(table, filter, changes));
	}

	delete<T extends Table>(table: T, filter: Filter<T>) {
		return this.call('delete', table.name, () => {
			const isGone = matches(filter);
			const kept = this.tables.get(table.name)?.filter((row) => !isGone(row));
			if (kept) this.tables.set(table.name, kept);
		});
	}

	private async call<R>(method: keyof Store, table: string, work: () => R): Promise<R> {
		await this.options.before?.({ method, table });
		const result = work();
		await this.options.after?.({ method, table });
		return result;
	}

	private made({ name }: Table): Cells[] {
		const rows = this.tables.get(name) ?? [];
		this.tables.set(name, rows);
		return rows;
	}

	private matching(table: Table, filter: Filter<Table>): Cells[] {
		return this.tables.get(table.name)?.filter(matches(filter)) ?? [];
	}

	private change(table: Table, filter: Filter<Table>, changes: object): boolean {
		const cells = checkedCells(table, changes);
		if (this.tables.has(table.name)) this.checkSpace();
		const rows = this.matching(table, filter);
		for (const row of rows) Object.assign(row, cells);
		return rows.length > 0;
	}

	private bytesByTable(): Map<string, number> {
		const total = (rows: Cells[]) => rows.reduce((sum, row) => sum + bytesOf(row), 0);
		return new Map([...this.tables].map(([name, rows]) => [name, total(rows)]));
	}

	private checkSpace(): void {
		const { maxBytes } = this.options;
		if (maxBytes === undefined) return;
		const used = [...this.bytesByTable().values()].reduce((sum, bytes) => sum + bytes, 0);
		if (used >= maxBytes) throw new StoreFullError();
	}
}
