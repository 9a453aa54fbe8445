// The route that posts stored events. Each pass takes what the one before left pending.
import { API_VERSION } from '../../lib/stripe/key';
import { HOUR_MS } from '../../lib/time';
import { builtIn, resume, searchRecords, updateRecord } from './modules';
import { type Condition, type Module, type ModuleSpec, type Scenario, when } from './scenario';
import { inState, msAgo } from './store';

const PAUSES_SECONDS = [5, 20, 60];
const EVENTS_PER_PASS = 1000;

/** Stripe knows an identifier for 24 hours. */
const RESEND_WINDOW_MS = 23 * HOUR_MS;
const RESEND_SINCE = msAgo(RESEND_WINDOW_MS);

const inDoubtSince = (event: Module) => `ifempty(${event}.data.in_doubt_since_ms; 0)`;

const request = (event: Module): ModuleSpec => ({
	module: 'http:MakeRequest',
	version: 4,
	parameters: { authenticationType: 'apiKey' },
	mapper: {
		url: 'https://api.stripe.com/v2/billing/meter_events',
		method: 'post',
		headers: [
			{ name: 'Stripe-Version', value: API_VERSION },
			{ name: 'Idempotency-Key', value: `{{${event}.data.identifier}}` },
		],
		contentType: 'json',
		inputMethod: 'jsonString',
		jsonStringBodyContent: `{{${event}.data.body}}`,
		parseResponse: true,
		// The status decides what happens next, and not the class of error that Make would give it.
		stopOnHttpError: false,
		timeout: 30,
		allowRedirects: false,
		shareCookies: false,
		requestCompressedContent: true,
	},
});

function pause(scenario: Scenario, pass: Module, event: Module): Module {
	const pauses = PAUSES_SECONDS.map((seconds, index) => `${index + 2}; ${seconds}`).join('; ');
	return scenario.add(
		'Back off',
		builtIn('util:FunctionSleep', { duration: `{{switch(${pass}.i; ${pauses})}}` }),
		when('First of a retry', [
			[`{{${pass}.i}}`, 'number:greater', 1],
			[`{{${event}.\`__IMTINDEX__\`}}`, 'number:equal', 1],
		]),
	);
}

const hold = (scenario: Scenario, event: Module): Module =>
	scenario.add(
		'Hold the event',
		updateRecord(event, {
			state: 'in_doubt',
			reason: `Stripe may or may not hold this event, and after ${RESEND_WINDOW_MS / HOUR_MS} hours a second one could be billed too. Check the meter in Stripe.`,
		}),
		when('Too late to repeat', [
			[`{{${inDoubtSince(event)}}}`, 'number:greater', 0],
			[`{{${inDoubtSince(event)}}}`, 'number:lessorequal', RESEND_SINCE],
		]),
	);

function send(scenario: Scenario, pass: Module, event: Module): Module[] {
	const before = inDoubtSince(event);
	const since = `if(${before} > 0; ${before}; timestamp * 1000)`;
	const keyMayWork: Condition = [
		`{{if(${pass}.i = 1; 0; ifempty(${event}.data.http_status; 0))}}`,
		'text:notpattern',
		'^40[13]$',
	];
	const attempt = scenario.add(
		'Note the attempt',
		updateRecord(event, { in_doubt_since_ms: `{{${since}}}` }),
		when(
			'Safe to send',
			[keyMayWork, [`{{${before}}}`, 'number:equal', 0]],
			[keyMayWork, [`{{${before}}}`, 'number:greater', RESEND_SINCE]],
		),
	);
	const reply = scenario.add('Post to Stripe', request(event), {
		onerror: [scenario.add('No answer', resume({ statusCode: 0 }))],
	});
	const [status, error] = [`${reply}.statusCode`, `${reply}.data.error`];
	const refusal = `if(${error}.code = "duplicate_meter_event"; "delivered"; "rejected")`;
	const record = scenario.add(
		'Record the answer',
		updateRecord(event, {
			state: `{{switch(${status}; 200; "delivered"; 400; ${refusal}; "pending")}}`,
			reason: `{{if(${status} = 0; "No answer"; ifempty(${error}.message; "HTTP " + ${status}))}}`,
			http_status: `{{${status}}}`,
			// After a 4xx this attempt surely billed nothing, so it starts no doubt.
			in_doubt_since_ms: `{{if(floor(${status} / 100) = 4; ${before}; ${since})}}`,
		}),
	);
	return [attempt, reply, record];
}

export function post(scenario: Scenario): Module[] {
	const repeats = String(PAUSES_SECONDS.length + 1);
	const pass = scenario.add(
		'Each pass',
		builtIn('builtin:BasicRepeater', { start: '1', repeats, step: '1' }),
	);
	const event = scenario.add(
		'Find pending events',
		searchRecords(EVENTS_PER_PASS, [[inState('pending')]]),
	);
	const routes = [
		[pause(scenario, pass, event)],
		[hold(scenario, event)],
		send(scenario, pass, event),
	];
	return [pass, event, scenario.router('Wait, then hold or send', ...routes)];
}
