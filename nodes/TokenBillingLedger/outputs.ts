import { type Outputs, toItems } from '../shared/items';

const TWO_OUTPUTS = {
	nextBatch: ['Batch', 'Done'],
	releaseHeld: ['Rows', 'None'],
	splitList: ['Items', 'None'],
};

export const outputs =
	`={{ (${JSON.stringify(TWO_OUTPUTS)}[$parameter.operation] ?? [""]).map((displayName) => ({ type: "main", displayName })) }}` as const;

/** n8n ends a branch that has no item, so the second output gets an empty one if there are no rows. */
export const rowsOrNone = (rows: object[]): Outputs =>
	rows.length > 0 ? [toItems(rows), []] : [[], toItems([{}])];
