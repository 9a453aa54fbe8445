import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';

export const isVersion1 = (context: IExecuteFunctions): boolean =>
	context.getNode().typeVersion === 1;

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
