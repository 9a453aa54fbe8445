import type { IExecuteFunctions, INodeProperties, INodePropertyOptions } from 'n8n-workflow';
import { updateDisplayOptions } from 'n8n-workflow';
import { badField } from '../../lib/errors';
import { executeSafely } from './errors';
import type { Outputs } from './items';

export interface Operation {
	/** Shown only while this operation is chosen. */
	fields: INodeProperties[];
	execute(context: IExecuteFunctions): Outputs | Promise<Outputs>;
}

/** By their values in the node's Operation list. */
export type Operations = Record<string, Operation>;

export const fieldsOf = (operations: Operations): INodeProperties[] =>
	Object.entries(operations).flatMap(([operation, { fields }]) =>
		updateDisplayOptions({ show: { operation: [operation] } }, fields),
	);

/**
 * Expression code that gives the chosen operation's label, for a subtitle. The canvas shows no
 * subtitle that reads a parameter whose own expression has no value yet.
 */
export function operationLabel(properties: INodeProperties[]): string {
	const labels = properties
		.filter(({ name }) => name === 'operation')
		.flatMap(({ options }) => options as INodePropertyOptions[])
		.map(({ name, value }) => [value, name.toLowerCase()]);
	return `(${JSON.stringify(Object.fromEntries(labels))})[$parameter.operation]`;
}

/** The whole of a node's `execute`. */
export const route = (context: IExecuteFunctions, operations: Operations): Promise<Outputs> =>
	executeSafely(context, () => {
		const name = context.getNodeParameter('operation', 0);
		const operation = Object.hasOwn(operations, name) ? operations[name] : undefined;
		if (!operation) throw badField('Operation', name, 'is unknown', 'Pick one from the list.');
		return operation.execute(context);
	});
