import type { IDataObject, IExecuteFunctions } from 'n8n-workflow';
import type { SourceRow } from '../../lib/pricing/source-rows';
import { columnsOf, readItems } from '../../lib/tables';
import { allItems } from '../shared/items';

export function itemRows(
	context: IExecuteFunctions,
	isHeader: (names: string[]) => boolean,
): SourceRow[] {
	const items = context.getInputData().map(({ json }) => json);
	const columns = columnsOf([...new Set(items.flatMap(Object.keys))]);
	return readItems(items, isHeader).map(({ index, values }) => ({ item: index, values, columns }));
}

/** Whether a parameter has an expression whose value may differ from item to item. */
export function isMapped(context: IExecuteFunctions, parameter: string): boolean {
	const raw = context.getNodeParameter(parameter, 0, '', { rawExpressions: true });
	return /\$(?:json|binary|input\.item|itemIndex|node)\b|\)\.item/.test(JSON.stringify(raw));
}

/** The items to read a parameter for: each one if it is mapped, and else only the first. */
export const itemsToRead = (context: IExecuteFunctions, parameter: string): number[] =>
	isMapped(context, parameter) ? allItems(context) : [0];

/** The rows of a list that is typed into the node. */
export const typedList = (context: IExecuteFunctions, parameter: string, item = 0) =>
	context.getNodeParameter(`${parameter}.values`, item, []) as IDataObject[];

export const typedRows = (
	context: IExecuteFunctions,
	parameter: string,
	label: string,
): SourceRow[] =>
	itemsToRead(context, parameter).flatMap((item) =>
		typedList(context, parameter, item).map((values, index) => ({
			item,
			place: `${label} ${index + 1}`,
			values,
		})),
	);
