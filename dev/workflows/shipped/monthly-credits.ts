import { PRICES, RECEIPTS } from '../../../lib/ledger/tables';
import { Canvas } from '../builder';
import { createTables, getRows } from '../data-tables';
import { fieldOf, ifTrue, listSubscriptions, manualTrigger, once, ours, schedule, settings } from '../nodes';

const [SET_UP, GRANT] = [0, 1.75];

const credit = (operation: string, parameters: object = {}) =>
	ours('stripeUsageBilling', {
		resource: 'credit',
		operation,
		creditUnit: 'tokens',
		thousands: fieldOf('Settings', 'free_tokens_1k'),
		pricesNode: 'Read prices',
		...parameters,
	});

export const workflow = new Canvas('Token billing: monthly credits')
	.add('Run now', [0, SET_UP], manualTrigger())
	.add('Every day', [0, SET_UP - 0.8], schedule({ field: 'days', triggerAtHour: 5, triggerAtMinute: 35 }))
	.row([1, SET_UP], {
		Settings: settings({ free_tokens_1k: 0 }),
		...createTables(PRICES, RECEIPTS),
	})
	.connect('Run now', 'Settings')
	.connect('Every day', 'Settings')
	.note(
		'## Set up\nIn **Settings**, give the free tokens of each customer and month, in thousands. Pick your Stripe credential in the three Stripe steps, then publish. Run the pricing workflow first.',
		[0, SET_UP - 0.8],
		[4.4, SET_UP],
		{ color: 4 },
	)

	.row([0, GRANT + 0.5], {
		'Read prices': getRows(PRICES),
		'Read receipts': getRows(RECEIPTS),
		'List subscriptions': once(listSubscriptions()),
		'On plain prices?': ifTrue("={{ $json.kind === 'subscription' }}"),
	})
	.connect('Create receipts table', 'Read prices')
	.add(
		'Grant credit',
		[4.2, GRANT],
		credit('grantMonthly', {
			subscription: { __rl: true, mode: 'id', value: '={{ $json.subscription_id }}' },
			receiptsNode: 'Read receipts',
		}),
	)
	.add('Set credit on pricing plan', [4.2, GRANT + 1], credit('setOnPlan'))
	.connect('On plain prices?', 'Grant credit')
	.connect('On plain prices?', 'Set credit on pricing plan', { output: 1 })
	.note(
		"## Grant once a period\nPeriods begin on any day, so this runs daily and skips those that have their credit. Stripe's credit is money: the tokens are valued at each customer's blended price.",
		[0, GRANT],
		[4.4, GRANT + 1],
	);
