import type { Table } from '../../lib/ledger/tables';
import type { NodeSpec } from './builder';
import { createTable, insertRows } from './data-tables';
import { ours } from './nodes';

export const report = (operation: string, parameters: object = {}) =>
	ours('tokenBillingReport', { operation, ...parameters });

export const withParameters = (spec: NodeSpec, parameters: object): NodeSpec => ({
	...spec,
	parameters: { ...spec.parameters, ...parameters },
});

/** An insert that passes its rows on. */
export const insertAndPass = (table: Table, values?: Record<string, unknown>) =>
	withParameters(insertRows(table, values), { options: {} });

export const createTables = (...tables: Table[]): Record<string, NodeSpec> =>
	Object.fromEntries(
		tables.map((table) => [
			`Create ${table.name.split('_').at(-1)} table`,
			createTable(table),
		]),
	);

/** A run holds weeks of receipts. To save each would fill n8n's database. */
export const SAVE_ONLY_FAILURES = { saveDataSuccessExecution: 'none' };
