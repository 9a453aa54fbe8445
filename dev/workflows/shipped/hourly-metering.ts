import { CUSTOMERS, INBOX, LEDGER, PRICES, RECEIPTS, SEEN } from '../../../lib/ledger/tables';
import { Canvas } from '../builder';
import {
	type Condition,
	createTables,
	deleteRows,
	getOldestRow,
	getRows,
	insertRows,
	updateRows,
	upsertRow,
} from '../data-tables';
import { IS_HELD, ledger, splitList } from '../ledger-nodes';
import { fieldOf, manualTrigger, once, ours, schedule, settings, step } from '../nodes';

const run = (field: string) => fieldOf('Start run', field);
const batch = (field: string) => fieldOf('Next batch', field);
const total = (field: string) => fieldOf('Total', field);

const state = (value: string): Condition => ['state', 'eq', value];
const storedBeforeThisRun: Condition = ['received_at', 'lte', run('started_at')];
const progress = { runNode: 'Start run', openRowNode: 'Find open usage', ledgerNode: 'Read ledger' };

/** Compare-and-set. It gives no item if another run has moved on, and this run then ends. */
const commit = (node: string) =>
	once(
		updateRows(
			LEDGER,
			{ version: fieldOf(node, 'version'), state: fieldOf(node, 'state') },
			['id', 'eq', fieldOf('Read ledger', 'id')],
			['version', 'eq', fieldOf(node, 'replaces')],
		),
	);

const [PREPARE, TIDY, CLAIM, FREEZE, POST] = [0, 1.7, 3.4, 6.95, 9.4];

export const workflow = new Canvas('Token billing: hourly metering')
	.add('Run now', [0, PREPARE], manualTrigger())
	.add('Every hour', [0, PREPARE - 0.8], schedule({ field: 'hours', triggerAtMinute: 5 }))
	.row([1, PREPARE], {
		Settings: settings({ stripe_api: 'v2', bill_late_usage_now: false, keep_usage_days: 7 }),
		...createTables(INBOX, LEDGER, SEEN, RECEIPTS, PRICES, CUSTOMERS),
	})
	.connect('Run now', 'Settings')
	.connect('Every hour', 'Settings')
	.note(
		'## Set up\nPick your Stripe credential in **Post to Stripe**, then publish. Prices and the meter layout come from the pricing workflow, so run that first. The tables are created on the first run, and until then their steps cannot list columns.',
		[0, PREPARE - 0.8],
		[7, PREPARE],
		{ color: 4 },
	)

	.row([0, TIDY], {
		'Read prices': getRows(PRICES),
		'Read customers': getRows(CUSTOMERS),
		'Start run': ledger('startRun', {
			pricesNode: 'Read prices',
			customersNode: 'Read customers',
			billLateUsageNow: fieldOf('Settings', 'bill_late_usage_now'),
			keepUsageDays: fieldOf('Settings', 'keep_usage_days'),
		}),
		'Prune old usage': deleteRows(INBOX, state('done'), ['received_at', 'lt', run('prune_usage_before')]),
		'Prune old IDs': deleteRows(SEEN, ['seen_at', 'lt', run('prune_history_before')]),
		'Prune old receipts': deleteRows(RECEIPTS, ['recorded_at', 'lt', run('prune_history_before')]),
		'Open ledger': once(upsertRow(LEDGER, { name: 'ledger' }, ['name', 'eq', 'ledger'])),
		'Retry held usage': step(
			updateRows(INBOX, { state: 'open' }, state('held'), ['rules', 'neq', ''], ['rules', 'neq', run('rules_hash')]),
		),
	})
	.connect('Create customers table', 'Read prices')
	.note(
		'## Start\nOnly settled history is pruned. Usage that was held for a price or a customer is tried again once those tables change.',
		[0, TIDY],
		[7, TIDY],
	)
	.connect('Retry held usage', 'Find open usage');

workflow.row([0, CLAIM], {
	'Find open usage': getOldestRow(INBOX, state('open'), storedBeforeThisRun),
	'Read ledger': getOldestRow(LEDGER),
	'Next batch': ledger('nextBatch', progress),
	'Claim usage': step(
		updateRows(INBOX, { claim: batch('batch') }, state('open'), storedBeforeThisRun, ['id', 'lt', batch('claim_below_id')]),
	),
	'List IDs': ledger('listIds', { ledgerNode: 'Read ledger' }),
	'Read seen IDs': getRows(SEEN, ['seen_at', 'gte', fieldOf('List IDs', 'since')]),
	'Read receipts': getRows(RECEIPTS, ['recorded_at', 'gte', batch('receipts_since')]),
	Total: ledger('total', {
		runNode: 'Start run',
		ledgerNode: 'Read ledger',
		batchNode: 'Next batch',
		claimNode: 'Claim usage',
		seenNode: 'Read seen IDs',
	}),
});

workflow
	.row([3, CLAIM + 1.1], {
		'Read held usage': getRows(INBOX, ...IS_HELD),
		'Finish run': ledger('finishRun', progress),
	})
	.connect('Next batch', 'Read held usage', { output: 1 })
	.note(
		'## Claim and total\nEach round takes a batch of any age and drops IDs that were billed before. When nothing is left, **Finish run** fails if any usage is not billed, and says why.',
		[0, CLAIM],
		[7, CLAIM + 1.1],
	);

workflow
	.row([0, FREEZE], { 'Freeze batch': commit('Total'), 'List held': splitList('Total', 'held') })
	.add('Store held', [2, FREEZE - 0.75], insertRows(INBOX))
	.row([3, FREEZE], {
		'Remember IDs': once(
			insertRows(SEEN, {
				seen_at: total('seen.seen_at'),
				fingerprints: total('seen.fingerprints'),
				levels: total('seen.levels'),
			}),
		),
		'Mark usage done': step(
			updateRows(INBOX, { state: 'done' }, state('open'), ['claim', 'eq', total('batch')], ['id', 'lte', total('last_row_id')]),
		),
	})
	.connect('Total', 'Freeze batch')
	.chain('List held', 'Store held', 'Remember IDs')
	.connect('List held', 'Remember IDs', { output: 1 })
	.note(
		'## Freeze\nThe events are saved before any is sent, so a retry sends the same ones. If two runs overlap, one goes on and the other ends here.',
		[0, FREEZE - 0.75],
		[7, FREEZE],
	);

workflow
	.add('List events', [0, POST], splitList('Total', 'events'))
	.add('Post to Stripe', [1, POST - 0.75], {
		...ours('createMeterEvent', { operation: 'postPrepared', api: fieldOf('Settings', 'stripe_api') }),
		onError: 'continueRegularOutput',
	})
	.row([2, POST], {
		Settle: ledger('settle', { runNode: 'Start run', totalNode: 'Total' }),
		'List receipts': splitList('Settle', 'receipts'),
	})
	.add('Record receipts', [4, POST - 0.75], insertRows(RECEIPTS))
	.add('Save ledger', [5, POST], commit('Settle'))
	.chain('Mark usage done', 'List events', 'Post to Stripe', 'Settle')
	.connect('List events', 'Settle', { output: 1 })
	.chain('List receipts', 'Record receipts', 'Save ledger', 'Find open usage')
	.connect('List receipts', 'Save ledger', { output: 1 })
	.note(
		'## Post, record and settle\nA duplicate counts as delivered. A failed event is tried again by the next run, and a rejected one is held.',
		[0, POST - 0.75],
		[7, POST],
	);
