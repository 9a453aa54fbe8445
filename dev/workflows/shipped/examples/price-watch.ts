import { Canvas } from '../../builder';
import { builtIn, ifTrue, ledger, once, ours, schedule, stopWith } from '../../nodes';

const fetchPriceList = builtIn('httpRequest', 4.2, {
	url: 'https://raw.githubusercontent.com/BerriAI/litellm/main/model_prices_and_context_window.json',
	options: { response: { response: { responseFormat: 'json' } }, timeout: 60_000 },
});

export const workflow = new Canvas('Price watch')
	.row([0, 0], {
		'Every Monday': schedule({ field: 'weeks', triggerAtDay: [1], triggerAtHour: 8 }),
		'Get prices': ledger('prices', 'getPrices'),
		'Fetch price list': { ...once(fetchPriceList), retryOnFail: true },
		'Check margins': ours('computeTokenPrices', { operation: 'watch', pricesNode: 'Get prices', marginFloorPct: 30 }, 2),
		'Needs attention?': ifTrue('={{ $json.needs_attention }}'),
		'Report low margins': stopWith('={{ $json.summary }}'),
	})
	.note(
		"## Learn when a provider's price eats your margin\nThis works out the margin of each saved price at today's cost in LiteLLM's public list. Set the lowest margin that you accept in **Check margins**, and publish. A lower one fails the run, or you can send `summary` to a channel of your own. It changes no price.",
		[0, 0],
		[5, 0],
		{ color: 4, textHeight: 128 },
	)
	.toJSON();
