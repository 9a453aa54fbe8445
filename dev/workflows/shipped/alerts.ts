import { CUSTOMERS, INBOX, LEDGER, PRICES, RECEIPTS } from '../../../lib/ledger/tables';
import { SENT_ALERTS, STRIPE_EVENTS } from '../../../lib/reports/tables';
import { Canvas } from '../builder';
import { createTables, insertAndPass, deleteRows, getOldestRow, getRows, insertRows } from '../data-tables';
import { builtIn, fieldOf, ifTrue, listSubscriptions, ours, schedule, settings, step } from '../nodes';
import { report, SAVE_ONLY_FAILURES } from '../ledger-nodes';

const NOW = '={{ $now.toUTC().toISO() }}';
const ago = (duration: string) => `={{ $now.minus({ ${duration} }).toUTC().toISO() }}`;
const message = (field: string) => `={{ $('Compose messages').item.json.${field} }}`;

// Not the Slack node, which cannot pace its calls or be pointed at a test server. Nor an incoming
// webhook, whose secret URL would sit in the workflow and in every export of it.
const postToSlack = builtIn('httpRequest', 4.2, {
	method: 'POST',
	url: `${fieldOf('Settings', 'slack_api_url')}/chat.postMessage`,
	authentication: 'predefinedCredentialType',
	nodeCredentialType: 'slackApi',
	sendBody: true,
	specifyBody: 'json',
	jsonBody: '={{ $json.body }}',
	options: { batching: { batch: { batchSize: 1, batchInterval: 1100 } }, timeout: 20_000 },
});

const [PREPARE, EVENT, MISSED, UNBILLED, LIMITS, SEND] = [0, 2, 2.85, 3.7, 4.55, 3.25];

export const workflow = new Canvas('Token billing: alerts', SAVE_ONLY_FAILURES)
	.add('Every hour', [0, PREPARE - 0.85], schedule({ field: 'hours', triggerAtMinute: 20 }))
	.add('On Stripe event', [0, PREPARE - 0.05], ours('stripeUsageBillingTrigger', { events: ['meterError', 'invoicePaymentFailed'] }))
	.row([1, PREPARE], {
		Settings: settings({
			slack_channel: '#billing',
			thresholds: '50, 80, 100',
			remind_after_hours: 24,
			slack_api_url: 'https://slack.com/api',
		}),
		...createTables(SENT_ALERTS, STRIPE_EVENTS, INBOX, LEDGER, CUSTOMERS, PRICES, RECEIPTS),
		'Read sent alerts': getRows(SENT_ALERTS),
	})
	.connect('Every hour', 'Settings')
	.connect('On Stripe event', 'Settings')
	.note(
		'## Set up\nPick your Stripe credential in **On Stripe event** and **List subscriptions**, and a Slack bot token with `chat:write` in **Post to Slack**. Name the channel in **Settings**, invite the bot to it, and publish. Runs are large, so in the workflow settings, do not save successful executions.',
		[0, PREPARE - 0.85],
		[9.25, PREPARE + 0.25],
		{ color: 4 },
	)

	.add('From Stripe?', [0, MISSED], ifTrue("={{ $('On Stripe event').isExecuted }}"))
	.add(
		'Keep Stripe event',
		[5, EVENT],
		insertAndPass(STRIPE_EVENTS, {
			received_at: NOW,
			key: fieldOf('On Stripe event', 'event_id'),
			text: fieldOf('On Stripe event', 'summary'),
		}),
	)
	.row([3, MISSED], {
		'Prune old events': deleteRows(STRIPE_EVENTS, ['received_at', 'lt', ago('days: 30')]),
		'Prune old alerts': deleteRows(SENT_ALERTS, ['sent_at', 'lt', ago('days: 90')]),
		'Read earlier events': getRows(STRIPE_EVENTS, ['received_at', 'lt', ago('minutes: 10')]),
	})
	.row([3, UNBILLED], {
		'Read ledger': getOldestRow(LEDGER),
		'Read inbox': getRows(INBOX, ['state', 'neq', 'done']),
		'Check unbilled': report('checkUnbilled', {
			remindAfterHours: fieldOf('Settings', 'remind_after_hours'),
			ledgerNode: 'Read ledger',
		}),
	})
	.row([1, LIMITS], {
		'List subscriptions': step(listSubscriptions()),
		'Read customers': getRows(CUSTOMERS),
		'Read prices': getRows(PRICES),
		'Read receipts': getRows(RECEIPTS, ['timestamp', 'gte', ago('days: 33')]),
		'Check limits': report('checkLimits', {
			thresholds: fieldOf('Settings', 'thresholds'),
			customersNode: 'Read customers',
			subscriptionsNode: 'List subscriptions',
			pricesNode: 'Read prices',
		}),
	})
	.chain('Read sent alerts', 'From Stripe?', 'Keep Stripe event')
	.connect('From Stripe?', 'Prune old events', { output: 1 })
	.connect('From Stripe?', 'Read ledger', { output: 1 })
	.connect('From Stripe?', 'List subscriptions', { output: 1 })
	.note(
		'## Find what to tell\nA meter error or a failed payment is told at once. Each hour come events that Slack missed, then held or stuck usage, then allowances and budgets. Set limits in `billing_customers`.',
		[0, EVENT],
		[5, LIMITS],
	)

	.row([6.25, SEND], {
		'Compose messages': report('composeMessages', {
			channel: fieldOf('Settings', 'slack_channel'),
			sentNode: 'Read sent alerts',
		}),
		'Post to Slack': { ...postToSlack, onError: 'continueRegularOutput' },
		'Slack took it?': ifTrue('={{ $json.ok === true }}'),
	})
	.add(
		'Record as sent',
		[9.25, SEND - 0.45],
		insertRows(SENT_ALERTS, { sent_at: NOW, text: message('body.text'), alerts: message('alerts') }),
	)
	.add(
		'Fail the run',
		[9.25, SEND + 0.45],
		builtIn('stopAndError', 1, {
			errorMessage:
				'=Slack did not take an alert: {{ $json.error?.message ?? $json.error ?? "no clear answer" }}. The next hourly run tries again.',
		}),
	)
	.connect('Slack took it?', 'Record as sent')
	.connect('Slack took it?', 'Fail the run', { output: 1 })
	.note(
		'## Tell it once\nAn alert is recorded only after Slack took it, so none is lost while Slack is down.',
		[6.25, EVENT],
		[9.25, LIMITS],
	);

for (const source of ['Keep Stripe event', 'Read earlier events', 'Check unbilled', 'Check limits']) {
	workflow.connect(source, 'Compose messages');
}
