// Make's built-in modules. The data store, webhook and key are picked after import, so none is named.
import { anyOf, type Condition, type Module, type ModuleSpec } from './scenario';

export const builtIn = (module: string, mapper: object = {}, parameters = {}): ModuleSpec => ({
	module,
	version: 1,
	parameters,
	mapper,
});

export const variables = (values: Record<string, string>) =>
	builtIn('util:SetVariables', {
		variables: Object.entries(values).map(([name, value]) => ({ name, value })),
		scope: 'roundtrip',
	});

export const iterate = (array: string) => builtIn('builtin:BasicFeeder', { array });

export const aggregate = (feeder: Module, fields: object) =>
	builtIn('builtin:BasicAggregator', fields, { feeder: feeder.id });

export const toJson = (object: string) =>
	builtIn('json:TransformToJSON', { object }, { space: '' });

/** Make has no module that throws. Parse JSON, given a sentence, ends the run with an error. */
export const fail = (sentence: string) => builtIn('json:ParseJSON', { json: sentence });

export const resume = (output: object) => builtIn('builtin:Resume', output);

export const respond = (status: number, body: string) =>
	builtIn('gateway:WebhookRespond', {
		status: String(status),
		body,
		headers: [{ key: 'content-type', value: 'application/json' }],
	});

export const recordExists = (key: string) => builtIn('datastore:ExistRecord', { key });

const answered = (lookup: Module, answer: boolean): Condition => [
	`{{${lookup}.exist}}`,
	'boolean:equal',
	String(answer),
];

export const exists = (lookup: Module) => answered(lookup, true);

export const isNew = (lookup: Module) => answered(lookup, false);

/** For a key that exists. The record's fields are the bundle's own. */
export const getRecord = (key: string) =>
	builtIn('datastore:GetRecord', { key, returnWrapped: false });

export const addRecord = (key: string, data: object, overwrite = false) =>
	builtIn('datastore:AddRecord', { key, overwrite, data });

export const updateRecord = (found: Module, data: object) =>
	builtIn('datastore:UpdateRecord', {
		key: `{{${found}.key}}`,
		upsert: false,
		overwriteArrays: false,
		data,
	});

/** Oldest first. With `orEmpty`, finding nothing gives one empty bundle and the route goes on. */
export const searchRecords = (limit: number, groups: Condition[][], { orEmpty = false } = {}) =>
	builtIn(
		'datastore:SearchRecord',
		{ filter: anyOf(groups), sort: [{ key: 'stored_ms', order: 1 }] },
		{ limit, continueWhenNoRes: orEmpty },
	);
