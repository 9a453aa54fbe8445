interface Values {
	string: string;
	number: number;
	boolean: boolean;
}

export interface Table {
	name: string;
	columns: Record<string, keyof Values>;
}

export type Row<T extends Table> = {
	-readonly [Column in keyof T['columns']]: Values[T['columns'][Column]];
};

/**
 * A new row's id is above every id that is left, so the id of a deleted last row can come again.
 * A row can become visible after one with a higher id. A cell left out is null, and meets only `neq`.
 */
export type StoredRow<T extends Table> = Row<T> & { id: number };

export type Condition<T extends Table> = [
	column: (keyof T['columns'] & string) | 'id',
	test: 'eq' | 'neq' | 'gt' | 'gte' | 'lt' | 'lte',
	value: Values[keyof Values],
];

/** A list matches the rows that meet all of its conditions, and `any` those that meet one. */
export type Filter<T extends Table> = Array<Condition<T>> | { any: Array<Condition<T>> };

export interface FindOptions {
	limit?: number;
	newestFirst?: boolean;
	/** Rows to a request. Lower it where rows are large. */
	pageSize?: number;
}

/**
 * Where the ledger is kept. A missing table has no rows. A call that fails throws a `StoreError`,
 * and may have taken effect all the same. A full store refuses inserts and updates, but not deletes.
 */
export interface Store {
	/** Makes the table, or adds the columns that it lacks. Two callers may do so at once. */
	create(table: Table): Promise<void>;

	/** The bytes of each table that shares the space, by name. Null where the store does not say. */
	sizes(): Promise<Map<string, number | null>>;

	/** Creates the table if it is missing. Rows that fit one request are stored all or none. */
	insert<T extends Table>(table: T, rows: Array<Partial<Row<T>>>): Promise<void>;

	/**
	 * By id. A row that matches throughout is given once, whatever else changes meanwhile. Under
	 * `any`, it must meet the same condition throughout.
	 */
	find<T extends Table>(
		table: T,
		filter: Filter<T>,
		options?: FindOptions,
	): Promise<Array<StoredRow<T>>>;

	/** Changes all matching rows in one step. An `any` takes one step for each 500 conditions. */
	update<T extends Table>(table: T, filter: Filter<T>, changes: Partial<Row<T>>): Promise<void>;

	/** An update that says whether a row matched. Of callers that race to change it, one wins. */
	compareAndSet<T extends Table>(
		table: T,
		filter: Array<Condition<T>>,
		changes: Partial<Row<T>>,
	): Promise<boolean>;

	delete<T extends Table>(table: T, filter: Filter<T>): Promise<void>;
}
