import { CUSTOMERS, LEDGER, PRICES } from '../../../lib/ledger/tables';
import { Canvas } from '../builder';
import { createTables, getOldestRow, getRows, upsertRow } from '../data-tables';
import { builtIn, fieldOf, ifTrue, listSubscriptions, manualTrigger, once, ours, settings } from '../nodes';

const [SET_UP, MOVE] = [0, 1.75];

const CUSTOMER = '={{ $json.stripe_customer_id }}';

export const workflow = new Canvas('Token billing: move subscriptions')
	.row([0, SET_UP], {
		'Run by hand': manualTrigger(),
		Settings: settings({ switch_classic_to_flexible: false }),
		...createTables(PRICES, CUSTOMERS, LEDGER),
	})
	.note(
		'## Set up\nPick your Stripe credential in both Stripe steps. Run this after each change of prices or models, while no hourly metering is running. To leave customers on their old prices, put a Filter after **List subscriptions**.',
		[0, SET_UP],
		[5.2, SET_UP],
		{ color: 4 },
	)

	.row([0, MOVE + 0.5], {
		'Read prices': getRows(PRICES),
		'Read ledger': getOldestRow(LEDGER),
		'List subscriptions': once(listSubscriptions()),
		Move: {
			...ours('stripeUsageBilling', {
				resource: 'subscription',
				operation: 'move',
				subscription: { __rl: true, mode: 'id', value: '={{ $json.subscription_id }}' },
				pricesNode: 'Read prices',
				ledgerNode: 'Read ledger',
				options: { switchToFlexible: fieldOf('Settings', 'switch_classic_to_flexible') },
			}),
			onError: 'continueErrorOutput',
		},
	})
	.connect('Create ledger table', 'Read prices')

	// n8n runs the upper branch first, so the times are saved even if the run then fails.
	.row([4.2, MOVE], {
		'Ever moved?': ifTrue('={{ !!$json.moved_at }}'),
		'Save time of move': upsertRow(CUSTOMERS, { stripe_customer_id: CUSTOMER, moved_at: '={{ $json.moved_at }}' }, [
			'stripe_customer_id',
			'eq',
			CUSTOMER,
		]),
	})
	.add(
		'Fail the run',
		[4.2, MOVE + 1],
		builtIn('stopAndError', 1, { errorMessage: '=Subscriptions not moved: {{ $input.all().length }}. {{ $json.error }}' }),
	)
	.connect('Move', 'Ever moved?')
	.connect('Move', 'Fail the run', { output: 1 })
	.note(
		'## Move, and tell the ledger\nStripe never invoices usage that is timed before a move and arrives after it. So the time is saved in `billing_customers`, and the hourly metering gives such usage the present time. It is safe to run again.',
		[0, MOVE],
		[5.2, MOVE + 1],
	);
