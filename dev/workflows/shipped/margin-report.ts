import { CUSTOMERS, INBOX, LEDGER, PRICES, RECEIPTS } from '../../../lib/ledger/tables';
import { HISTORY } from '../../../lib/reports/tables';
import { Canvas } from '../builder';
import { type Condition, createTables, getRowWithHighest, insertAndPass, deleteRows, getOldestRow, getRows } from '../data-tables';
import { builtIn, fieldOf, ifTrue, schedule, settings, webhook } from '../nodes';
import { report, SAVE_ONLY_FAILURES } from '../ledger-nodes';

const chosen = (field: string) => fieldOf('Choose month', field);

const inChosenDays = (column: string): Condition[] => [
	[column, 'gte', chosen('from_day')],
	[column, 'lt', chosen('before_day')],
];

const respond = (responseCode: number, type: string, responseBody: string) =>
	builtIn('respondToWebhook', 1.1, {
		respondWith: 'text',
		responseBody,
		options: {
			responseCode,
			responseHeaders: {
				entries: [
					{ name: 'Content-Type', value: `${type}; charset=utf-8` },
					{ name: 'Cache-Control', value: 'no-store' },
				],
			},
		},
	});

// A blank, zero or negative setting must not delete the history.
const FIRST_KEPT_DAY =
	"={{ $now.toUTC().startOf('month').minus({ months: Math.abs($('Settings').first().json.keep_history_months) || 1200 }).toISODate() }}";

const [PREPARE, PAGE, KEEP] = [0, 2, 4.5];

export const workflow = new Canvas('Token billing: margin report', SAVE_ONLY_FAILURES)
	.add('Every day', [0, PREPARE - 0.85], schedule({ field: 'days', triggerAtHour: 3, triggerAtMinute: 35 }))
	.add('Page requested', [0, PREPARE - 0.05], webhook('GET', 'margin-report', { authentication: 'basicAuth' }))
	.row([1, PREPARE], {
		Settings: settings({ title: 'Margin report', keep_history_months: 24 }),
		...createTables(HISTORY, RECEIPTS, INBOX, LEDGER, CUSTOMERS, PRICES),
		'Read prices': getRows(PRICES),
	})
	.connect('Every day', 'Settings')
	.connect('Page requested', 'Settings')
	.note(
		'## Set up\nPick a **Basic Auth** credential in **Page requested**, and publish. Then open `/webhook/token-billing/margin-report` in a browser. Runs are large, so in the workflow settings, do not save successful executions.',
		[0, PREPARE - 0.85],
		[9, PREPARE + 0.25],
		{ color: 4 },
	)

	.row([0, PAGE], {
		'For the page?': ifTrue("={{ $('Page requested').isExecuted }}"),
		'Read latest day': getRowWithHighest(HISTORY, 'last_recorded_at'),
		'Choose month': {
			...report('chooseMonth', { month: fieldOf('Page requested', 'query.month') }),
			onError: 'continueErrorOutput',
		},
		'Read history': getRows(HISTORY, ...inChosenDays('day')),
		'Read customers': getRows(CUSTOMERS),
		'Read inbox': getRows(INBOX, ['state', 'neq', 'done']),
		'Read ledger': getOldestRow(LEDGER),
		'Read new receipts': getRows(RECEIPTS, ...inChosenDays('timestamp'), ['recorded_at', 'gte', chosen('recorded_since')]),
		'Build page': report('buildPage', {
			title: fieldOf('Settings', 'title'),
			month: chosen('month'),
			historyNode: 'Read history',
			pricesNode: 'Read prices',
			customersNode: 'Read customers',
			inboxNode: 'Read inbox',
			ledgerNode: 'Read ledger',
		}),
		'Show page': respond(200, 'text/html', '={{ $json.html }}'),
	})
	.add('Refuse the month', [3, PAGE + 0.8], respond(400, 'text/plain', '={{ $json.error }}'))
	.connect('Read prices', 'For the page?')
	.connect('Choose month', 'Refuse the month', { output: 1 })
	.note(
		'## Show the page\nThe stored days and the receipts since then make a page that is up to date. `?month=2026-11` shows another month.',
		[0, PAGE],
		[9, PAGE + 0.8],
	)

	.row([1, KEEP], {
		'Prune old days': deleteRows(HISTORY, ['day', 'lt', FIRST_KEPT_DAY]),
		'Read all history': getRows(HISTORY),
		'Read all receipts': getRows(RECEIPTS, ['timestamp', 'gte', FIRST_KEPT_DAY]),
		'Sum changed days': report('updateHistory', { historyNode: 'Read all history', pricesNode: 'Read prices' }),
		'Store days': insertAndPass(HISTORY),
		'Remove replaced rows': {
			...deleteRows(HISTORY, ['day', 'eq', '={{ $json.day }}'], ['revision', 'lt', '={{ $json.revision }}']),
			executeOnce: false,
		},
	})
	.connect('For the page?', 'Prune old days', { output: 1 })
	.note(
		'## Keep the history\nReceipts are pruned after some weeks, so each day is summed into one row of `billing_history`. It is safe to run at any time.',
		[1, KEEP],
		[6, KEEP],
	);
