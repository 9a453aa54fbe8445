import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';

/** `getNode` copies all of a node's parameters, which is too slow to do for each item. */
const versions = new WeakMap<IExecuteFunctions, number>();

export function isVersion1(context: IExecuteFunctions): boolean {
	if (!versions.has(context)) versions.set(context, context.getNode().typeVersion);
	return versions.get(context) === 1;
}

export const inVersion = (version: 1 | 2, field: INodeProperties): INodeProperties => ({
	...field,
	displayOptions: {
		...field.displayOptions,
		show: { ...field.displayOptions?.show, '@version': [version] },
	},
});

/** From version 2, the fields that answer the question are the first columns of a table. */
export function answerFirst<T extends object>(
	context: IExecuteFunctions,
	json: T,
	first: readonly string[],
): T {
	if (isVersion1(context)) return json;
	const present = first.filter((name) => name in json);
	return { ...Object.fromEntries(present.map((name) => [name, undefined])), ...json };
}
