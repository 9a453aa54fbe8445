import { priceRow } from '../../lib/pricing/support';
import { column, list, run } from './support';

const Prices = [
	priceRow('input', '0.32', { cost_per_1k: '0.16', overhead_per_1k: '0.01' }),
	priceRow('output', '0.48', { cost_per_1k: '0.24' }),
	priceRow('cache', '0.03', { cost_per_1k: '0.02' }),
];
const priceUsage = (items, parameters = {}, more = {}) =>
	run({ operation: 'priceUsage', pricesNode: 'Prices', ...parameters }, items, {
		earlier: { Prices },
		...more,
	});

test('prices a record, unrounded', async () => {
	const { output } = await priceUsage([
		{ id: 'r1', model: 'm-20260101', input_tokens: 1000, output_tokens: 1 },
	]);
	expect(output).toMatchObject([
		{
			id: 'r1',
			priced_model: 'm',
			currency: 'USD',
			cost: '0.17024',
			price: '0.32048',
			margin: '0.15024',
			lines: [
				{ token_type: 'input', quantity: '1000', cost: '0.17', price: '0.32' },
				{ token_type: 'output', quantity: '1', cost: '0.00024', price: '0.00048' },
			],
		},
	]);
	expect(output[0]).not.toHaveProperty('customer_ref');
});

test("prices an hourly total, and a provider's reply without its text", async () => {
	const { output } = await priceUsage([
		{
			stripe_customer_id: 'cus_1',
			model: 'm',
			token_type: 'output',
			value: 2000,
			timestamp: new Date().toISOString(),
		},
		{
			model: 'm',
			choices: [{ message: { content: 'a secret' } }],
			usage: {
				prompt_tokens: 3000,
				completion_tokens: 0,
				prompt_tokens_details: { cached_tokens: 2000 },
			},
		},
	]);
	expect(column(output, 'price')).toEqual(['0.96', '0.38']);
	expect(JSON.stringify(output)).not.toMatch('secret');
});

test('an unknown model or missing usage is rejected, and the rest go on', async () => {
	const items = [
		{ model: 'other', input_tokens: 1 },
		{ model: 'm' },
		{ model: 'm', input_tokens: 1000 },
	];
	expect((await priceUsage(items)).error.message).toMatch(
		/2 of 3.*Item 0: model is "other", which has no price/,
	);
	const { output, secondOutput } = await priceUsage(items, {}, { onError: 'continueErrorOutput' });
	expect([column(output, 'price'), secondOutput.length]).toEqual([['0.32'], 2]);
});

describe('a call that is yet to be made', () => {
	const parameters = {
		source: 'manual',
		costs: list({ model_id: 'm', input: '0.16', output: '0.24' }),
		usageSource: 'manual',
		model: 'm',
		input_tokens: 1000,
		output_tokens: '={{ $json.most }}',
		budget: '={{ $json.left }}',
	};

	test("is checked against each item's budget", async () => {
		const { output } = await priceUsage(
			[
				{ most: 1000, left: 0.8 },
				{ most: 1001, left: 0.8 },
				{ most: 0, left: -1 },
			],
			parameters,
		);
		expect(column(output, 'within_budget')).toEqual([true, false, false]);
	});

	test('does not pass where the budget is missing', async () => {
		expect((await priceUsage([{ most: 1 }], parameters)).error.message).toMatch('Budget is empty');
	});
});

test('says that tiers are taken at the first', async () => {
	const earlier = { Prices: [priceRow('input', 2, { tier_end_1k: 1 }), priceRow('input', 1)] };
	const { output, hints } = await priceUsage([{ model: 'm', input_tokens: 5000 }], {}, { earlier });
	expect([output[0].price, hints]).toEqual(['10', [expect.stringContaining('first tier')]]);
});

test('an empty price table stops the node', async () => {
	const { error } = await priceUsage(
		[{ model: 'm', input_tokens: 1 }],
		{},
		{ earlier: { Prices: [] } },
	);
	expect(error.message).toBe('The price table is empty');
});
