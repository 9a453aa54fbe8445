import { INBOX, LEDGER, RECEIPTS } from '../../../lib/ledger/tables';
import { Canvas } from '../builder';
import { createTables, getOldestRow, getRows, updateRows } from '../data-tables';
import { builtIn, fieldOf, ifTrue, manualTrigger, ours, schedule, settings } from '../nodes';

const [SET_UP, COMPARE] = [0, 1.75];

export const workflow = new Canvas('Token billing: daily reconciliation')
	.add('Run now', [0, SET_UP], manualTrigger())
	// Half an hour from the metering runs, so that the tables are at rest while they are read.
	.add('Every day', [0, SET_UP - 0.8], schedule({ field: 'days', triggerAtHour: 6, triggerAtMinute: 35 }))
	.row([1, SET_UP], {
		Settings: settings({ days_to_compare: 2, lag_minutes: 60 }),
		...createTables(INBOX, LEDGER, RECEIPTS),
	})
	.connect('Run now', 'Settings')
	.connect('Every day', 'Settings')
	.note(
		'## Set up\nPick your Stripe credential in **Reconcile**, then publish. The key needs to read Billing Meters and Subscriptions. To be told when a run fails, choose an error workflow in the workflow settings.',
		[0, SET_UP - 0.8],
		[5.4, SET_UP],
		{ color: 4 },
	)

	// In the order in which an event moves through them, so that it is seen in at least one.
	.row([0, COMPARE + 0.5], {
		'Read ledger': getOldestRow(LEDGER),
		'Read events in doubt': getRows(INBOX, ['cause', 'eq', 'in_doubt']),
		'Read receipts': getRows(RECEIPTS),
		Reconcile: ours('stripeUsageBilling', {
			resource: 'usage',
			operation: 'reconcile',
			receiptsNode: 'Read receipts',
			ledgerNode: 'Read ledger',
			inboxNode: 'Read events in doubt',
			options: {
				days: fieldOf('Settings', 'days_to_compare'),
				lagMinutes: fieldOf('Settings', 'lag_minutes'),
			},
		}),
	})
	.connect('Create receipts table', 'Read ledger')

	// n8n runs the upper branch first, so the decisions are saved even if the run then fails.
	.row([4.2, COMPARE], {
		'List decisions': builtIn('splitOut', 1, { fieldToSplitOut: 'decisions', options: {} }),
		'Save decisions': updateRows(
			INBOX,
			{ state: 'open', decision: '={{ $json.decision }}' },
			['key', 'eq', '={{ $json.key }}'],
			['state', 'eq', 'held'],
		),
	})
	.row([4.2, COMPARE + 1], {
		'Any difference?': ifTrue('={{ !$json.agrees }}'),
		'Fail the run': builtIn('stopAndError', 1, { errorMessage: '={{ $json.summary }}' }),
	})
	.connect('Reconcile', 'List decisions')
	.connect('Reconcile', 'Any difference?')
	.note(
		"## Compare and decide\nAn event in doubt is decided only where one answer alone fits Stripe's total, and the next metering run acts on it. The run fails on missing or extra usage: **Reconcile** lists each with its fix.",
		[0, COMPARE],
		[5.4, COMPARE + 1],
	);
