import { INBOX } from '../../lib/ledger/tables';
import type { Canvas, Cell } from './builder';
import { type Condition, createTable, insertRows } from './data-tables';
import { ours } from './nodes';

export const ledger = (operation: string, parameters: object = {}) =>
	ours('tokenBillingLedger', { operation, ...parameters });

/** Not just the state `held`: a row whose state was mistyped must stay in sight. */
export const IS_HELD: Condition[] = [['state', 'neq', 'done'], ['state', 'neq', 'open']];

export const splitList = (listNode: string, list: string) => ledger('splitList', { listNode, list });

/**
 * Adds the steps that store the normalised usage of the node `from`, and gives the cell after them.
 * `then` names the node that runs once it is stored. Add it at that cell.
 */
export function storeUsage(canvas: Canvas, [column, row]: Cell, from: string, then: string): Cell {
	canvas
		.row([column, row], {
			'Pack rows': ledger('prepareIntake'),
			'Create inbox table': createTable(INBOX),
			'List rows': splitList('Pack rows', 'rows'),
		})
		.add('Store usage', [column + 3, row - 0.5], insertRows(INBOX))
		.chain(from, 'Pack rows')
		.chain('List rows', 'Store usage', then)
		.connect('List rows', then, { output: 1 });
	return [column + 4, row];
}

export const report = (operation: string, parameters: object = {}) =>
	ours('tokenBillingReport', { operation, ...parameters });

/** For a workflow whose runs hold weeks of receipts. To save each would fill n8n's database. */
export const SAVE_ONLY_FAILURES = { saveDataSuccessExecution: 'none' };
