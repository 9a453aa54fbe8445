import { PRICES } from '../../../lib/ledger/tables';
import { Canvas } from '../builder';
import { createTable, deleteRows, insertRows } from '../data-tables';
import { builtIn, fieldOf, ifTrue, manualTrigger, ours, settings } from '../nodes';

const setting = (name: string) => fieldOf('Settings', name);

const rateCard = (operation: string) =>
	ours('exportStripeRateCard', {
		operation,
		layout: setting('layout'),
		options: { eventName: setting('event_name') },
	});

export const workflow = new Canvas('Token billing: pricing')
	.row([0, 0], {
		'Run by hand': manualTrigger(),
		'Create prices table': createTable(PRICES),
		Settings: settings({
			markup: 2,
			currency: 'USD',
			rounding: '0.01',
			layout: 'meterPerPrice',
			event_name: 'ai_tokens',
			apply: true,
		}),
		'Compute prices': ours('computeTokenPrices', {
			source: 'manual',
			costs: {
				values: [{ model_id: 'example-model', provider: 'example', input: '0.16', output: '0.24' }],
			},
			currency: setting('currency'),
			globalMarkup: setting('markup'),
			roundingIncrement: setting('rounding'),
			options: {},
		}),
		'Export CSV files': rateCard('export'),
	})
	.note(
		'## 1. Set your prices\nSet the markup in **Settings**, and type your costs into **Compute prices** in place of the example, or pick models from its catalogue. Run the workflow, and download the files from **Export CSV files**.',
		[0, 0],
		[4, 0],
		{ color: 4, textHeight: 144 },
	)

	.row([5.1, 0], {
		'Plan changes': rateCard('plan'),
		'Apply?': ifTrue(setting('apply')),
		'Apply to Stripe': rateCard('apply'),
	})
	.note(
		'## 2. Put them into Stripe\nPick your Stripe credential in both Stripe steps. To see the plan and change nothing, turn `apply` off in **Settings**. After a change, run the move subscriptions workflow.',
		[5.1, 0],
		[7.1, 0],
		{ textHeight: 144 },
	)

	.row([8.2, 0], {
		'Split into rows': builtIn('splitOut', 1, { fieldToSplitOut: 'price_table', options: {} }),
		'Store prices': insertRows(PRICES),
		'Delete older prices': deleteRows(PRICES, [
			'saved_at',
			'lt',
			fieldOf('Split into rows', 'saved_at'),
		]),
	})
	.note(
		'## 3. Store them\nThe hourly workflow bills by the table `billing_prices`, and takes its layout from there. So prices are stored only once Stripe has them all.',
		[8.2, 0],
		[10.2, 0],
		{ textHeight: 144 },
	)
	.chain('Export CSV files', 'Plan changes')
	.chain('Apply to Stripe', 'Split into rows');
