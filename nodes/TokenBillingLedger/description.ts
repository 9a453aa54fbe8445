// What the editor shows, worked out from the router of each version.
import type { INodeProperties } from 'n8n-workflow';
import { updateDisplayOptions } from 'n8n-workflow';
import { fieldsOf, operationLabel, type Operations } from '../shared/operation';
import type { Action } from './action';
import { TWO_OUTPUTS } from './release-0.1/outputs';
import * as release01 from './release-0.1/router';
import { resources } from './router';

const actions: Record<string, Action> = Object.fromEntries(
	Object.values(resources).flatMap((resource) => Object.entries(resource.actions)),
);

export const operationsIn = (version: number): Operations =>
	version === 1 ? release01.operations : actions;

export const withoutStripe = Object.keys(actions).filter((value) => !actions[value]?.usesStripe);

const resourceField: INodeProperties = {
	displayName: 'Resource',
	name: 'resource',
	type: 'options',
	noDataExpression: true,
	default: 'usage',
	options: Object.entries(resources).map(([value, { name }]) => ({ name, value })),
};

const operationFields = Object.entries(resources).map(([resource, { actions }]) => {
	const options = Object.entries(actions).map(([value, { name, action, description }]) => ({
		name,
		value,
		action,
		description,
	}));
	const field: INodeProperties = {
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		default: '',
		displayOptions: { show: { resource: [resource] } },
		options,
	};
	return { ...field, default: options[0]?.value };
});

const inVersion = (version: number, fields: INodeProperties[]) =>
	updateDisplayOptions({ show: { '@version': [version] } }, fields);

export const properties: INodeProperties[] = [
	...inVersion(2, [resourceField, ...operationFields, ...fieldsOf(actions)]),
	...inVersion(1, release01.properties),
];

/** Expression code that picks a value by the operation. Only version 2 has a resource. */
const byOperation = (valueOf: (action: Action) => unknown, inVersion1: string) => {
	const values = Object.entries(actions).map(([value, action]) => [value, valueOf(action)]);
	return `($parameter.resource ? ${JSON.stringify(Object.fromEntries(values))}[$parameter.operation] : ${inVersion1})`;
};

export const subtitle = `={{ ${byOperation(({ action }) => action.toLowerCase(), operationLabel(release01.properties))} }}`;

const outputLabels = byOperation(
	(action) => action.outputs,
	`${JSON.stringify(TWO_OUTPUTS)}[$parameter.operation]`,
);

export const outputs =
	`={{ (${outputLabels} ?? [""]).map((displayName) => ({ type: "main", displayName })) }}` as const;
