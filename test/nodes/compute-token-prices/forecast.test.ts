import { priceRow } from '../../lib/pricing/support';
import { runChain } from '../../support/engine';
import { COST, list, node, run } from './support';

const USAGE = { client: 'Acme', input_1k: 3000, output_1k: 1000 };
const forecast = (parameters, items, more = {}) =>
	run({ operation: 'forecast', ...parameters }, items, more);
const tiered = (price_type) => [
	priceRow('input', '2', { price_type, tier_end_1k: 100 }),
	priceRow('input', '1', { price_type }),
	priceRow('output', '5'),
];

test('follows Compute Prices with no mapping, by the blended formula', async () => {
	const { output } = await runChain([
		{ items: [COST] },
		{ node, parameters: { options: { overheadPer1k: '0.01' } } },
		{
			node,
			parameters: {
				operation: 'forecast',
				forecastUsage: list(USAGE),
				platformFee: 50,
				freeCredits1k: 400,
			},
		},
	]);
	// 3000 × 0.33 + 1000 × 0.49 = 1480, which is 0.37 for each of 4000.
	expect(output).toMatchObject([
		{
			client: 'Acme',
			usage_amount: '1480',
			blended_price_per_1k: '0.37',
			free_credits_used: '148',
			billable: '1332',
			invoice: '1382',
			cost: '720',
			overhead: '40',
			estimated_margin: '622',
			stripe_invoice: '1382.00',
			stripe_credit_grant: '148.00',
			stripe_difference: '0.00',
		},
	]);
});

test.each([
	[{ ...USAGE }, { invoice: '50', estimated_margin: '-670', stripe_invoice: '50.00' }],
	[{}, { invoice: '50', estimated_margin: '50', blended_price_per_1k: null }],
])('credits never come off the fee, with usage %j', async (usage, expected) => {
	const { output } = await forecast(
		{ source: 'input', forecastUsage: list(usage), platformFee: 50, freeCredits1k: 9000 },
		[COST],
	);
	expect(output).toMatchObject([expected]);
});

test.each([
	['volume', '150'],
	['graduated', '250'],
])('%s tiers come to %s', async (type, invoice) => {
	expect(
		(await forecast({ forecastUsage: list({ input_1k: 150 }) }, tiered(type))).output,
	).toMatchObject([{ invoice, notes: [] }]);
});

test('says when only the total of all meters would reach a tier', async () => {
	const { output } = await forecast(
		{ forecastUsage: list({ input_1k: 60, output_1k: 60 }) },
		tiered('volume'),
	);
	expect(output).toMatchObject([
		{ invoice: '420', notes: [expect.stringContaining('on its own')] },
	]);
});

test('free tokens on one meter do not spill onto another', async () => {
	const parameters = {
		source: 'input',
		forecastUsage: list(USAGE),
		meterCredits: list({ token_type: 'output', free_1k: 5000 }),
	};
	expect((await forecast(parameters, [COST])).output).toMatchObject([
		{ invoice: '960', stripe_invoice: '960.00' },
	]);
});

test('shows both invoices where free tokens fall in a graduated tier, and says why', async () => {
	const parameters = {
		forecastUsage: list({ input_1k: 200 }),
		meterCredits: list({ free_1k: 100 }),
	};
	const { output, hints } = await forecast(parameters, tiered('graduated'));
	expect(output).toMatchObject([
		{ invoice: '150', stripe_invoice: '100.00', stripe_difference: '-50.00' },
	]);
	expect(output[0].notes[0]).toMatch('first tokens in Stripe');
	expect(hints).toEqual([expect.stringContaining('would differ')]);
});

test.each([
	['meterPerPrice', '0.02', [expect.stringContaining('rounds each line')]],
	['spendMeter', '0.01', []],
])("shows Stripe's rounding in the layout %s", async (layout, stripe_invoice, notes) => {
	const prices = [priceRow('input', '0.005'), priceRow('output', '0.005')];
	const { output } = await forecast(
		{ layout, forecastUsage: list({ input_1k: 1, output_1k: 1 }) },
		prices,
	);
	expect(output).toMatchObject([{ invoice: '0.01', stripe_invoice, notes }]);
});

test('clients come from items with their own terms, and a bad row fails only its client', async () => {
	const { output, secondOutput } = await forecast(
		{ source: 'node', pricesNode: 'Prices', usageSource: 'input', platformFee: '={{ $json.fee }}' },
		[
			{ client: 'a', model: 'm', input_1k: 60, fee: 1 },
			{ client: 'b', model: 'm', input_1k: 1, fee: 2 },
			{ Client: 'a', Model: 'm', 'Cache 1K': '60' },
			{ client: 'b', model: 'other', input_1k: 1 },
			{ client: 'c', input_1k: 1, fee: 3 },
		],
		{ earlier: { Prices: tiered('volume') }, onError: 'continueErrorOutput' },
	);
	expect(output).toMatchObject([
		{ client: 'a', invoice: '121' },
		{ client: 'c', invoice: '5' },
	]);
	expect(secondOutput).toMatchObject([
		{ error: expect.stringContaining('"other", which has no price') },
	]);
});

test.each([
	[{}, 'no usage to forecast'],
	[{ forecastUsage: list({ input_1k: 100_000_001 }) }, 'out of range'],
	[{ forecastUsage: list(USAGE), freeCredits1k: 10_000_001 }, 'out of range'],
	[{ forecastUsage: list(USAGE), layout: 'spendMeter' }, 'has tiers'],
	[
		{ forecastUsage: list(USAGE), meterCredits: list({ token_type: 'cache' }) },
		'not a token meter',
	],
])('%j is refused', async (parameters, message) => {
	expect((await forecast(parameters, tiered('volume'))).error.message).toMatch(message);
});
