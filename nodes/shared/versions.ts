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
