import { Canvas } from '../../builder';
import { builtIn, examplePrices, manualTrigger, once, ours, withStripe } from '../../nodes';

const exampleUsage = {
	id: 'req_1',
	stripe_customer_id: 'cus_REPLACE',
	model: 'example-model',
	input_tokens: 10_000,
	output_tokens: 5000,
};

export const workflow = new Canvas('Bill tokens without the ledger')
	.row([0, 0], {
		'Run by hand': manualTrigger(),
		'Compute prices': examplePrices(),
		'Apply to Stripe': withStripe(ours('exportStripeRateCard', { operation: 'apply', options: {} }, 2)),
	})
	.row([3, 0], {
		'Your usage': once(builtIn('set', 3.4, { mode: 'raw', jsonOutput: JSON.stringify(exampleUsage, null, 2), options: {} })),
		'Total by hour': ours('aggregateTokenUsage', {}, 2),
		'Post to Stripe': withStripe(ours('createMeterEvent', {}, 2)),
	})
	.connect('Apply to Stripe', 'Your usage')
	.note(
		'## From costs to prices in Stripe\nSet your costs and markup in **Compute prices**, and pick a Stripe credential. Applying the same prices again changes nothing.',
		[0, 0],
		[2, 0],
		{ color: 4, textHeight: 144 },
	)
	.note(
		'## From usage to meter events\nIn **Your usage**, put in a customer who subscribes to these prices, or replace it with any node that gives usage. Nothing is stored, so what fails here is not tried again. The hourly workflow does that.',
		[3, 0],
		[5, 0],
		{ textHeight: 144 },
	)
	.toJSON();
