import type { Table } from '../../lib/ledger/tables';
import type { NodeSpec } from './builder';
import { builtIn, once, step } from './nodes';

export type Condition = [column: string, condition: string, value?: string | number];

const rows = (operation: string, table: Table, parameters: object) =>
	builtIn('dataTable', 1.1, {
		resource: 'row',
		operation,
		dataTableId: { __rl: true, mode: 'name', value: table.name },
		...parameters,
	});

const where = (conditions: Condition[]) => ({
	matchType: 'allConditions',
	filters: {
		conditions: conditions.map(([keyName, condition, keyValue]) => ({ keyName, condition, keyValue })),
	},
});

/** Without `values`, the columns are filled from the item's fields of the same names. */
const columns = (table: Table, values?: Record<string, unknown>) => ({
	columns: {
		mappingMode: values ? 'defineBelow' : 'autoMapInputData',
		value: values ?? {},
		matchingColumns: [],
		schema: Object.entries(table.columns).map(([id, type]) => ({
			id,
			displayName: id,
			type,
			required: false,
			defaultMatch: false,
			display: true,
			readOnly: false,
			removed: values !== undefined && !(id in values),
		})),
	},
});

/** Two first runs can race to create a table. The loser finds it on its next try. */
export const createTable = (table: Table): NodeSpec => ({
	...once(
		builtIn('dataTable', 1.1, {
			resource: 'table',
			operation: 'create',
			tableName: table.name,
			columns: { column: Object.entries(table.columns).map(([name, type]) => ({ name, type })) },
			options: { createIfNotExists: true },
		}),
	),
	retryOnFail: true,
});

/** n8n fails a read of several pages if the table changes meanwhile, so it is tried again. */
export const getRows = (table: Table, ...conditions: Condition[]): NodeSpec => ({
	...step(rows('get', table, { ...where(conditions), returnAll: true })),
	retryOnFail: true,
});

const getFirstRow = (table: Table, orderByColumn: string, orderByDirection: string, conditions: Condition[] = []) =>
	step(rows('get', table, { ...where(conditions), limit: 1, orderBy: true, orderByColumn, orderByDirection }));

export const getOldestRow = (table: Table, ...conditions: Condition[]) => getFirstRow(table, 'id', 'ASC', conditions);

export const getRowWithHighest = (table: Table, column: string) => getFirstRow(table, column, 'DESC');

/** All items in one transaction. */
export const insertRows = (table: Table, values?: Record<string, unknown>) =>
	rows('insert', table, { ...columns(table, values), options: { optimizeBulk: true } });

export const updateRows = (table: Table, values: Record<string, unknown>, ...conditions: Condition[]) =>
	rows('update', table, { ...where(conditions), ...columns(table, values), options: {} });

export const upsertRow = (table: Table, values: Record<string, unknown> | undefined, ...conditions: Condition[]) =>
	rows('upsert', table, { ...where(conditions), ...columns(table, values), options: {} });

export const deleteRows = (table: Table, ...conditions: Condition[]) =>
	step(rows('deleteRows', table, { ...where(conditions), options: {} }));

/** One step for each table, named for it. */
export const createTables = (...tables: Table[]): Record<string, NodeSpec> =>
	Object.fromEntries(tables.map((table) => [`Create ${table.name.split('_').at(-1)} table`, createTable(table)]));

/** An insert that passes its rows on. */
export const insertAndPass = (table: Table, values?: Record<string, unknown>) =>
	rows('insert', table, { ...columns(table, values), options: {} });
