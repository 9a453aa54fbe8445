import type {
	IDataObject,
	IExecuteFunctions,
	INodeExecutionData,
	IPairedItemData,
} from 'n8n-workflow';
import { type BillingError, explain, withoutKeys } from '../../lib/errors';

/** The items for each of a node's outputs. */
export type Outputs = INodeExecutionData[][];

/** One output item. `failure` is set, with its cause and fix, where the item could not be handled. */
export interface Outcome {
	json: object;
	/** The index of the input item, or of each item that it was made from. */
	from: number | number[];
	failure?: string;
}

export const firstInput = ({ from }: Pick<Outcome, 'from'>): number =>
	typeof from === 'number' ? from : (from[0] ?? 0);

export const allItems = (context: IExecuteFunctions): number[] => [
	...context.getInputData().keys(),
];

/** n8n saves an object once, however many items share it. `pairs` holds those made so far. */
export const toItem = (
	{ json, from }: Outcome,
	pairs: IPairedItemData[] = [],
): INodeExecutionData => ({
	json: json as IDataObject,
	pairedItem: Array.isArray(from) ? from.map((item) => (pairs[item] ??= { item })) : { item: from },
});

/** For rows that are made from the input as a whole. Each is paired with the first item. */
export const toItems = (rows: object[]): INodeExecutionData[] =>
	rows.map((json) => toItem({ json, from: 0 }));

/** Without the empty item of Always Output Data. */
export const rowsOf = (items: INodeExecutionData[]): IDataObject[] =>
	items.map((item) => item.json).filter((json) => Object.keys(json).length > 0);

export const inputRows = (context: IExecuteFunctions) => rowsOf(context.getInputData());

export const rejected = (json: { reason: string }, from: Outcome['from']): Outcome => ({
	json,
	from,
	failure: json.reason,
});

/** `data` is the user's own row, so a key that was pasted into it is masked. */
export function rejection(error: BillingError, data: unknown, from: Outcome['from']): Outcome {
	const masked: unknown = JSON.parse(withoutKeys(JSON.stringify(data ?? null)));
	const json = { status: 'rejected', reason: explain(error), data: masked };
	return rejected(json, from);
}
