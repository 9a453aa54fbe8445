import { PRICES } from '../../../lib/ledger/tables';
import { Canvas } from '../builder';
import { createTable, getRows } from '../data-tables';
import { builtIn, fieldOf, ifTrue, once, ours, schedule, settings } from '../nodes';

const LITELLM_PRICES = 'https://raw.githubusercontent.com/BerriAI/litellm/main/model_prices_and_context_window.json';

const fetchPriceList = builtIn('httpRequest', 4.2, {
	url: fieldOf('Settings', 'price_list_url'),
	options: { response: { response: { responseFormat: 'json' } }, timeout: 60_000 },
});

export const workflow = new Canvas('Token billing: price watch')
	.row([0, 0], {
		'Every Monday': schedule({ field: 'weeks', triggerAtDay: [1], triggerAtHour: 8 }),
		Settings: settings({ margin_floor_pct: 30, price_list_url: LITELLM_PRICES, usd_exchange_rate: '' }),
	})
	.note(
		'## Set up\nChoose the lowest margin that you accept, and publish. If your prices are not in USD, give what 1 USD is worth in their currency.',
		[0, 0],
		[1, 0],
		{ color: 4, textHeight: 144 },
	)

	.row([2.25, 0], {
		'Create prices table': createTable(PRICES),
		'Read stored prices': getRows(PRICES),
		'Fetch price list': { ...once(fetchPriceList), retryOnFail: true },
		'Check margins': ours('computeTokenPrices', {
			operation: 'watch',
			pricesNode: 'Read stored prices',
			marginFloorPct: fieldOf('Settings', 'margin_floor_pct'),
			usdExchangeRate: fieldOf('Settings', 'usd_exchange_rate'),
		}),
	})
	.connect('Settings', 'Create prices table')
	.note(
		"## Compare\nWorks out the margin of each stored price at the provider's current cost, from LiteLLM's public list. It changes no price: to do that, run the pricing workflow.",
		[2.25, 0],
		[5.25, 0],
		{ textHeight: 144 },
	)

	.row([6.5, 0], {
		'Needs attention?': ifTrue('={{ $json.needs_attention }}'),
		'Report low margins': builtIn('stopAndError', 1, { errorMessage: '={{ $json.summary }}' }),
	})
	.connect('Check margins', 'Needs attention?')
	.note(
		'## Report\nA low margin fails the run, which starts your error workflow if you set one. Or send `summary` with a Slack or email node here.',
		[6.5, 0],
		[7.5, 0],
		{ textHeight: 144 },
	);
