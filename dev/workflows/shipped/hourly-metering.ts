import { Canvas } from '../builder';
import { builtIn, examplePrices, ledger, ledgerTrigger, manualTrigger, ours, schedule, stopWith, withStripe } from '../nodes';

const postToStripe = withStripe(ours('createMeterEvent', { operation: 'postPrepared', options: {} }, 2));

export const workflow = new Canvas('Token billing')
	.row([0, 0], {
		'Save prices': manualTrigger(),
		'Compute prices': examplePrices(),
		// n8n does not save a workflow for a placeholder that was replaced. So this node has none: it
		// is marked as lacking credentials, and the save that follows resolves the others by name.
		'Store prices': { ...ledger('prices', 'savePrices', { options: {} }), credentials: undefined },
		'Export CSV files': ours('exportStripeRateCard', { operation: 'export', options: {} }, 2),
	})
	.note(
		'## 1. Set your prices\nIn **Store prices**, create the two credentials and keep their names, by which the other nodes find them. In **Compute prices**, pick your models or type in their costs. Then point at **Save prices** and press its **Execute workflow** button. Do that again whenever a price changes: subscriptions follow by themselves.',
		[0, 0],
		[3.25, 0],
		{ color: 4, textHeight: 144 },
	)

	.add('Every hour', [0, 1.85], schedule({ field: 'hours', triggerAtMinute: 5 }))
	.add('Receive', [0, 3], withStripe(ledgerTrigger()))
	.row([1.25, 1.85], {
		'Prepare batch': withStripe(ledger('run', 'prepareBatch')),
		// Settle has to hear of the events that failed too.
		'Post to Stripe': { ...postToStripe, onError: 'continueRegularOutput' },
		Settle: ledger('run', 'settle'),
	})
	.connect('Every hour', 'Prepare batch')
	.connect('Receive', 'Prepare batch')
	.connect('Settle', 'Prepare batch')
	.add('Finish run', [2.25, 2.9], withStripe(ledger('run', 'finishRun')))
	.connect('Prepare batch', 'Finish run', { output: 1 })
	.note(
		'## 2. Publish\n**Receive** then takes usage at `/webhook/token-billing/usage`, with the intake secret, and serves [the console](/webhook/token-billing/console), whose password is the admin secret. Five minutes past each hour, all that has arrived is billed. A run that is missed or cut off loses nothing, and bills nothing twice.',
		[0, 1.85],
		[3.25, 3.1],
		{ color: 4, textHeight: 144 },
	)

	.row([4.5, 3], {
		'Your channel': builtIn('noOp', 1),
		'Mark alerts as sent': ledger('run', 'markAlertsSent'),
	})
	.connect('Finish run', 'Your channel', { output: 1 })
	// n8n runs branches from the top down, so the alerts are out before this one fails the run.
	.add('Report the problem', [4.5, 3.75], stopWith('={{ $json.text }}'))
	.connect('Finish run', 'Report the problem', { output: 2 })
	.note(
		'## 3. Hear of problems\nReplace **Your channel** with a Slack, email or other node, and send `{{ $json.text }}`. Each alert comes once. One that costs you money also fails the run, which starts your error workflow.',
		[4.5, 3],
		[5.5, 3.75],
		{ textHeight: 176 },
	)
	.toJSON();
