import {
	addRecord,
	aggregate,
	builtIn,
	isNew,
	iterate,
	recordExists,
	respond,
	resume,
	toJson,
	variables,
} from './modules';
import { problems, textOf, timeMs } from './record-checks';
import { type Condition, type Module, Scenario, when } from './scenario';
import { COUNT_FIELDS, keyFor, NOW_MS } from './store';

const MAX_BODY_LENGTH = 50_000;
const SECRET_HEADER = 'x-billing-secret';
const RECORD_FIELDS = ['id', 'stripe_customer_id', 'model', 'timestamp', ...COUNT_FIELDS];

const scenario = new Scenario();

const refuse = (status: number, error: string) => respond(status, JSON.stringify({ error }));

/** An unhandled error would switch the scenario off, and Make would then queue calls unanswered. */
const refuseOnError = (status: number, error: string) => ({
	onerror: [
		scenario.add(`Answer ${status}`, refuse(status, error)),
		scenario.add('Stop', builtIn('builtin:Commit')),
	],
});

const orRetryLater = () =>
	refuseOnError(503, 'The data store failed or is full. Send the same request again later.');

function checkRecords(record: Module): { flow: Module[]; list: Module } {
	const time = scenario.add('Read the time', variables({ ms: timeMs(record) }), {
		onerror: [scenario.add('No such time', resume({ ms: 0 }))],
	});
	const check = scenario.add('Check the record', variables({ problems: problems(record, time) }), {
		onerror: [scenario.add('Not a record', resume({ problems: 'It is not a usage record.' }))],
	});
	const id = textOf(`${record}.id`, '"without an id"');
	const list = scenario.add(
		'Collect the records',
		aggregate(record, {
			...Object.fromEntries(RECORD_FIELDS.map((field) => [field, `{{${record}.${field}}}`])),
			time_ms: `{{${time}.ms}}`,
			state: `{{if(length(${textOf(`${check}.problems`)}) = 0; "open"; "refused")}}`,
			reason: `Record {{${id}}}: {{${textOf(`${check}.problems`)}}}`,
		}),
	);
	return { flow: [time, check, list], list };
}

function storeUsage(record: Module): Module[] {
	const key = keyFor('usage', `sha256(${textOf(`${record}.id`)})`);
	const lookup = scenario.add('Look for the id', recordExists(key), {
		...when('Good record', [[`{{${record}.state}}`, 'text:equal', 'open']]),
		...orRetryLater(),
	});
	const row = {
		state: 'open',
		stored_ms: NOW_MS,
		stripe_customer_id: `{{${textOf(`${record}.stripe_customer_id`)}}}`,
		model: `{{${textOf(`${record}.model`)}}}`,
		time_ms: `{{${record}.time_ms}}`,
		...Object.fromEntries(
			COUNT_FIELDS.map((field) => [field, `{{${textOf(`${record}.${field}`, '0')}}}`]),
		),
	};
	const store = scenario.add('Store the usage', addRecord(key, row), {
		...when('New id', [isNew(lookup)]),
		...orRetryLater(),
	});
	return [lookup, store];
}

function storeRefusal(record: Module): Module[] {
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
	return [json, scenario.add('Store the refusal', store, orRetryLater())];
}

/** A router ends one route before it starts the next, so the answer follows the last write. */
function storeThenAnswer(list: Module): Module {
	const record = scenario.add('Each record', iterate(`{{${list}.array}}`));
	const reasons = (state: string) => `map(${list}.array; "reason"; "state"; "${state}")`;
	const receipt = (rejected: string) =>
		`{"accepted": {{length(${reasons('open')})}}, "rejected": ${rejected} }`;
	const refusals = `{{length(${reasons('refused')})}}`;
	const store = [record, scenario.router('Good or bad', storeUsage(record), storeRefusal(record))];
	const allGood = when('All good', [[refusals, 'number:equal', 0]]);
	const someBad = when('Some refused', [[refusals, 'number:greater', 0]]);
	const json = scenario.add('List the reasons', toJson(`{{${reasons('refused')}}}`), someBad);
	return scenario.router(
		'Store, then answer',
		store,
		[scenario.add('Answer 200', respond(200, receipt('[]')), allGood)],
		[json, scenario.add('Answer 422', respond(422, receipt(`{{${json}.json}}`)))],
	);
}

function admit(call: Module, settings: Module): Module {
	const headers = `ifempty(${call}.\`__IMTHEADERS__\`; emptyarray)`;
	const secret = textOf(`first(map(${headers}; "value"; "name"; "${SECRET_HEADER}"))`);
	const [given, wanted] = [`{{sha256(${secret})}}`, `{{${settings}.secret_sha256}}`];
	const size = `{{length(${textOf(`${call}.value`)})}}`;
	const known: Condition[] = [
		[`{{length(${secret})}}`, 'number:greater', 0],
		[given, 'text:equal:ci', wanted],
	];
	const stranger = scenario.add(
		'Answer 401',
		refuse(401, `Send the secret in the ${SECRET_HEADER} header.`),
		when(
			'No or wrong secret',
			[[`{{length(${secret})}}`, 'number:equal', 0]],
			[[given, 'text:notequal:ci', wanted]],
		),
	);
	const tooLarge = scenario.add(
		'Answer 413',
		refuse(413, `Send at most ${MAX_BODY_LENGTH} characters in one request.`),
		when('Too large', [...known, [size, 'number:greater', MAX_BODY_LENGTH]]),
	);
	const record = scenario.add(
		'Parse the records',
		builtIn('json:ParseJSON', { json: `{{${call}.value}}` }),
		{
			...when('Right secret', [...known, [size, 'number:lessorequal', MAX_BODY_LENGTH]]),
			...refuseOnError(
				400,
				'Send one JSON record or a JSON list. The webhook needs JSON pass-through switched on.',
			),
		},
	);
	const { flow, list } = checkRecords(record);
	return scenario.router('Admit', [stranger], [tooLarge], [record, ...flow, storeThenAnswer(list)]);
}

const call = scenario.add('Receive usage', builtIn('gateway:CustomWebHook'));
const settings = scenario.add(
	'Settings',
	variables({ secret_sha256: 'Paste the SHA-256 of your secret here' }),
);

export const usageIntake = scenario.blueprint(
	'Token billing: usage intake',
	[call, settings, admit(call, settings)],
	{ instant: true },
);
