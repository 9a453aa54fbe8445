// The intake's routes that store one checked record: as usage, or as a refusal.
import { addRecord, exists, getRecord, isNew, recordExists, toJson } from './modules';
import { textOf } from './record-checks';
import { orRetryLater } from './refusals';
import { type Condition, type Module, type ModuleSpec, type Scenario, when } from './scenario';
import { COUNT_FIELDS, keyFor, NOW_MS, RECORD_FIELDS } from './store';

const usageRow = (record: Module) => ({
	state: 'open',
	stored_ms: NOW_MS,
	stripe_customer_id: `{{${textOf(`${record}.stripe_customer_id`)}}}`,
	model: `{{${textOf(`${record}.model`)}}}`,
	time_ms: `{{${record}.time_ms}}`,
	...Object.fromEntries(
		COUNT_FIELDS.map((field) => [field, `{{${textOf(`${record}.${field}`, '0')}}}`]),
	),
});

/**
 * A record is known by its customer and id. Release 0.1 keyed it by the id alone, so a row under
 * that key is a repeat too, if it is the same customer's.
 */
export function storeUsage(scenario: Scenario, record: Module): Module[] {
	const step = (name: string, spec: ModuleSpec, filter: string, condition: Condition) =>
		scenario.add(name, spec, { ...when(filter, [condition]), ...orRetryLater(scenario) });
	const [customer, id] = [textOf(`${record}.stripe_customer_id`), textOf(`${record}.id`)];
	// A customer's id holds no space, so no two pairs give one text.
	const key = keyFor('record', `sha256(${customer} + " " + ${id})`);
	const oldKey = keyFor('usage', `sha256(${id})`);
	const store = addRecord(key, usageRow(record));

	const isGood: Condition = [`{{${record}.state}}`, 'text:equal', 'open'];
	const lookup = step('Look for the record', recordExists(key), 'Good record', isGood);
	const oldLookup = step('Look for its id from 0.1', recordExists(oldKey), 'New', isNew(lookup));
	const unknownId = step('Store the usage', store, 'Unknown id', isNew(oldLookup));
	const old = step('Read the row from 0.1', getRecord(oldKey), 'Known id', exists(oldLookup));
	const otherCustomer = step('Store it all the same', store, 'Another customer', [
		`{{${old}.stripe_customer_id}}`,
		'text:notequal',
		`{{${customer}}}`,
	]);
	return [
		lookup,
		oldLookup,
		scenario.router('Unknown or known id', [unknownId], [old, otherCustomer]),
	];
}

export function storeRefusal(scenario: Scenario, record: Module): Module[] {
	const fields = RECORD_FIELDS.map((field) => `"${field}"`).join('; ');
	const json = scenario.add(
		'Keep its usage fields',
		toJson(`{{pick(\`${record}\`; ${fields})}}`),
		when('Bad record', [[`{{${record}.state}}`, 'text:equal', 'refused']]),
	);
	const row = {
		state: 'refused',
		reason: `{{${record}.reason}}`,
		stored_ms: NOW_MS,
		body: `{{${json}.json}}`,
	};
	const store = addRecord(keyFor('refused', `sha256(${json}.json)`), row, true);
	return [json, scenario.add('Store the refusal', store, orRetryLater(scenario))];
}
