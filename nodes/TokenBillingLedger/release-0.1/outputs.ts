import { type Outputs, toItems } from '../../shared/items';

export const TWO_OUTPUTS = {
	nextBatch: ['Batch', 'Done'],
	releaseHeld: ['Rows', 'None'],
	splitList: ['Items', 'None'],
};

/** n8n ends a branch that has no item, so the second output gets an empty one if there are no rows. */
export const rowsOrNone = (rows: object[]): Outputs =>
	rows.length > 0 ? [toItems(rows), []] : [[], toItems([{}])];
