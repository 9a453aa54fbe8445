// The scenario that takes usage: admit the call, check each record, store it, then answer.
import { aggregate, builtIn, iterate, respond, resume, toJson, variables } from './modules';
import { problems, textOf, timeMs } from './record-checks';
import { refuse, refuseOnError } from './refusals';
import { type Condition, type Module, Scenario, when } from './scenario';
import { RECORD_FIELDS } from './store';
import { storeRefusal, storeUsage } from './store-records';

const MAX_BODY_LENGTH = 50_000;
const SECRET_HEADER = 'x-billing-secret';

const scenario = new Scenario();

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

/** A router ends one route before it starts the next, so the answer follows the last write. */
function storeThenAnswer(list: Module): Module {
	const record = scenario.add('Each record', iterate(`{{${list}.array}}`));
	const reasons = (state: string) => `map(${list}.array; "reason"; "state"; "${state}")`;
	const receipt = (rejected: string) =>
		`{"accepted": {{length(${reasons('open')})}}, "rejected": ${rejected} }`;
	const refusals = `{{length(${reasons('refused')})}}`;
	const store = [
		record,
		scenario.router('Good or bad', storeUsage(scenario, record), storeRefusal(scenario, record)),
	];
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
				scenario,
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
