// The route that turns frozen rows into stored events, with the names and identifiers of lib/billing/metering.
import { addRecord, aggregate, isNew, iterate, recordExists, toJson, variables } from './modules';
import { type Module, type Scenario, when } from './scenario';
import { keyFor, NOW_MS, TOKEN_TYPES } from './store';

const ROW_FIELDS = ['stripe_customer_id', 'model', 'batch', 'layout', 'event_name'];

const inUtc = (ms: string, format: string) =>
	`formatDate(parseDate(toString(${ms}); "x"; "UTC"); "${format}"; "UTC")`;

const hourOf = (ms: string) => inUtc(ms, 'YYYY-MM-DD-HH');

const slug = (text: string) =>
	`replace(replace(lower(${text}); "/[^a-z0-9]+/g"; "_"); "/^_|_$/g"; emptystring)`;

/** For each token type, a row gives its count, and its time where that count is not zero. */
function groupRows(scenario: Scenario, row: Module): Module {
	const field = (name: string) => `${row}.data.${name}`;
	const fields = Object.fromEntries([
		...ROW_FIELDS.map((name) => [name, `{{${field(name)}}}`]),
		...TOKEN_TYPES.flatMap((type) => [
			[type, `{{${field(`${type}_tokens`)}}}`],
			[`${type}_ms`, `{{if(${field(`${type}_tokens`)} > 0; ${field('time_ms')}; 0)}}`],
		]),
	]);
	// Only the model can hold the separator, and it comes last.
	const groupBy = [
		field('batch'),
		field('stripe_customer_id'),
		hourOf(field('time_ms')),
		field('model'),
	]
		.map((part) => `{{${part}}}`)
		.join('|');
	return scenario.add('Group by customer, model and hour', aggregate(row, fields), {
		flags: { groupBy, stopIfEmpty: true },
	});
}

export function total(scenario: Scenario, frozenRow: Module): Module[] {
	const group = groupRows(scenario, frozenRow);
	const shared = (field: string) => `${group}.array[1].${field}`;
	const [customer, model] = [shared('stripe_customer_id'), shared('model')];

	const types = scenario.add('Each token type', iterate(`{{split("${TOKEN_TYPES}"; ",")}}`));
	const type = `${types}.value`;
	const value = `{{sum(map(${group}.array; ${type}))}}`;
	const suffix = `if(${shared('layout')} = "meterPerPrice"; "_" + ${slug(model)} + "_" + ${type}; emptystring)`;
	const sum = scenario.add(
		'Total',
		variables({
			event_name: `{{${shared('event_name')}}}{{${suffix}}}`,
			value,
			time_ms: `{{max(map(${group}.array; ${type} + "_ms"))}}`,
		}),
		when('Not zero', [[value, 'number:greater', 0]]),
	);

	const parts = [
		`${sum}.event_name`,
		customer,
		model,
		type,
		hourOf(`${sum}.time_ms`),
		shared('batch'),
	];
	const identity = scenario.add(
		'Join the identity',
		variables({ text: parts.map((part) => `{{length(${part})}}:{{${part}}}`).join('|') }),
	);
	const hash = scenario.add(
		'Hash the identity',
		variables({
			identifier: `{{sha256("string:" + length(${identity}.text) + ":" + ${identity}.text)}}`,
		}),
	);

	// The first total stands. After a run that marked only some rows, a second one would be smaller.
	const key = keyFor('event', `${hash}.identifier`);
	const lookup = scenario.add('Look for the event', recordExists(key));
	const quoted = scenario.add(
		'Quote the model',
		toJson(`{{${model}}}`),
		when('New event', [isNew(lookup)]),
	);
	const payload = `{ "stripe_customer_id": "{{${customer}}}", "value": "{{${sum}.value}}", "model": {{${quoted}.json}}, "token_type": "{{${type}}}" }`;
	const timestamp = `{{${inUtc(`${sum}.time_ms`, 'YYYY-MM-DDTHH:mm:ss.SSS')}}}Z`;
	const store = scenario.add(
		'Store the event',
		addRecord(key, {
			state: 'pending',
			stored_ms: NOW_MS,
			stripe_customer_id: `{{${customer}}}`,
			model: `{{${model}}}`,
			time_ms: `{{${sum}.time_ms}}`,
			batch: `{{${shared('batch')}}}`,
			identifier: `{{${hash}.identifier}}`,
			body: `{ "event_name": "{{${sum}.event_name}}", "identifier": "{{${hash}.identifier}}", "timestamp": "${timestamp}", "payload": ${payload} }`,
			in_doubt_since_ms: 0,
		}),
	);
	return [frozenRow, group, types, sum, identity, hash, lookup, quoted, store];
}
