import type { IExecuteFunctions, INodeExecutionData, INodeProperties } from 'n8n-workflow';
import { toItem } from '../shared/errors';

export interface Operation {
	fields: INodeProperties[];
	execute(context: IExecuteFunctions): INodeExecutionData[][] | Promise<INodeExecutionData[][]>;
}

/** The ledger's outputs are made from the input as a whole, so each is paired with the first item. */
export const toItems = (rows: object[]): INodeExecutionData[] =>
	rows.map((json) => toItem({ json, from: 0 }));
