import type { INodeProperties } from 'n8n-workflow';

export const textField = (
	displayName: string,
	name: string,
	example: string,
	description?: string,
): INodeProperties => ({
	displayName,
	name,
	type: 'string',
	default: '',
	placeholder: `e.g. ${example}`,
	description,
});

export const countField = (
	displayName: string,
	name: string,
	description?: string,
): INodeProperties => ({
	displayName,
	name,
	type: 'number',
	typeOptions: { minValue: 0 },
	default: 0,
	description,
});

const byLabel = (entries: INodeProperties[]) =>
	[...entries].sort((a, b) => a.displayName.localeCompare(b.displayName));

export const optionsField = (entries: INodeProperties[]): INodeProperties => ({
	displayName: 'Options',
	name: 'options',
	type: 'collection',
	placeholder: 'Add Option',
	default: {},
	options: byLabel(entries),
});

/** Each entry has the name of the item's field that it replaces. */
export const mappedFields = (entries: INodeProperties[]): INodeProperties => ({
	displayName: 'Fields',
	name: 'fields',
	type: 'collection',
	placeholder: 'Add Field',
	default: {},
	description:
		'Fields are read from the input by their names. Add one here to map it or type it in.',
	options: byLabel(entries),
});
