// The scenario that bills: freeze open rows, total them, post the events, then tidy and alert.
import { DEFAULT_METER } from '../../lib/pricing/layout';
import { DAY_MS, HOUR_MS } from '../../lib/time';
import {
	addRecord,
	aggregate,
	builtIn,
	fail,
	isNew,
	recordExists,
	searchRecords,
	updateRecord,
	variables,
} from './modules';
import { post } from './post';
import { type Module, Scenario, when } from './scenario';
import { inState, msAgo, NOW_MS } from './store';
import { total } from './total';

const BATCH_ROWS = 500;
const PRUNED_PER_RUN = 2500;
const BACKLOG_MS = 3 * HOUR_MS;

/** Longer than the 35 days in which the intake takes a record, so that a repeated id is known. */
const RETENTION_MS = 40 * DAY_MS;

const scenario = new Scenario();

/** Freezing waits while a batch's worth is frozen, so this search always sees whole batches. */
const frozenRows = (options = {}) => searchRecords(2 * BATCH_ROWS, [[inState('frozen')]], options);

const checkSettings = (settings: Module): Module[] => [
	scenario.add(
		'Fail: mend the Settings',
		fail('layout must be meterPerPrice or sharedMeter, and event_name a plain name.'),
		when(
			'Bad settings',
			[[`{{${settings}.layout}}`, 'text:notpattern', '^(meterPerPrice|sharedMeter)$']],
			[[`{{${settings}.event_name}}`, 'text:notpattern', '^[A-Za-z0-9_.-]+$']],
		),
	),
];

/** No run adds to another's batch, so a freeze that is cut short leaves a smaller, whole one. */
function freeze(settings: Module): Module[] {
	const leftOver = scenario.add('Find unfinished rows', frozenRows({ orEmpty: true }));
	const list = scenario.add('Count them', aggregate(leftOver, { key: `{{${leftOver}.key}}` }));
	const batch = scenario.add(
		'Name the batch',
		variables({ id: '{{uuid}}' }),
		when('Room for a batch', [[`{{length(${list}.array)}}`, 'number:less', BATCH_ROWS]]),
	);
	const row = scenario.add('Find open rows', searchRecords(BATCH_ROWS, [[inState('open')]]));
	const stamp = updateRecord(row, {
		state: 'frozen',
		batch: `{{${batch}.id}}`,
		layout: `{{${settings}.layout}}`,
		event_name: `{{${settings}.event_name}}`,
	});
	return [leftOver, list, batch, row, scenario.add('Freeze the row', stamp)];
}

function markRows(): Module[] {
	const row = scenario.add('Find totalled rows', frozenRows());
	return [row, scenario.add('Mark the row', updateRecord(row, { state: 'totalled' }))];
}

function prune(): Module[] {
	const old = scenario.add(
		'Find old settled records',
		searchRecords(
			PRUNED_PER_RUN,
			(['totalled', 'delivered', 'alerted'] as const).map((state) => [
				inState(state),
				['stored_ms', 'number:less', msAgo(RETENTION_MS)],
			]),
		),
	);
	const remove = builtIn('datastore:DeleteRecord', { key: `{{${old}.key}}` });
	return [old, scenario.add('Delete the record', remove)];
}

/** Only once a day, because three failed runs in a row would switch the scenario off. */
function alert(): Module[] {
	const stuck = scenario.add(
		'Find unbilled usage',
		searchRecords(1, [
			...(['refused', 'pending', 'rejected', 'in_doubt'] as const).map((state) => [inState(state)]),
			[inState('open'), ['stored_ms', 'number:less', msAgo(BACKLOG_MS)]],
		]),
	);
	const key = 'alert-{{formatDate(now; "YYYY-MM-DD"; "UTC")}}';
	const lookup = scenario.add("Look for today's alert", recordExists(key));
	const note = addRecord(key, { state: 'alerted', stored_ms: NOW_MS });
	const sentence = `Record {{${stuck}.key}} is {{${stuck}.data.state}}. {{${stuck}.data.reason}}`;
	return [
		stuck,
		lookup,
		scenario.add('Note the alert', note, when('First today', [isNew(lookup)])),
		scenario.add('Fail: usage is unbilled, see the data store', fail(sentence)),
	];
}

const settings = scenario.add(
	'Settings',
	variables({ layout: 'meterPerPrice', event_name: DEFAULT_METER.eventName }),
);

// A router runs its routes in order, and an error ends the run: each step finds the last one whole.
const steps = scenario.router(
	'Step by step',
	checkSettings(settings),
	freeze(settings),
	total(scenario, scenario.add('Find frozen rows', frozenRows())),
	post(scenario),
	markRows(),
	prune(),
	alert(),
);

export const hourlyMetering = scenario.blueprint(
	'Token billing: hourly metering',
	[settings, steps],
	{
		instant: false,
	},
);
