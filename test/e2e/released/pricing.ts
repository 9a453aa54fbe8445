import { PRICES } from '../../../lib/ledger/format-1/tables';

export function pricingWorkflow(context) {
	const { simulator } = context;

	async function runPricing(settings = {}) {
		const { stack } = context;
		return await stack.n8n.api.run(await stack.import('0.1/pricing', { settings }));
	}
	const stored = () => context.stack.n8n.tables.rows(PRICES);
	const storedPrices = async () => (await stored()).map((row) => row.client_price_per_1k).sort();
	const writes = () => simulator.requests.filter(({ method }) => method !== 'GET').length;
	const amountsInStripe = () =>
		Object.fromEntries(
			simulator.account.prices
				.all()
				.filter(({ lookup_key }) => lookup_key)
				.map((price) => [price.lookup_key, price.unit_amount_decimal]),
		);

	test('as shipped it prices, applies and stores, once; a new markup replaces the prices', async () => {
		const first = await runPricing();
		expect(first.error).toBeUndefined();
		expect(first.output('Export CSV files')[0].rate_card_csv).toMatch(
			/\nexample-model,input,USD,0\.3200,.*\nexample-model,output,USD,0\.4800,/,
		);
		expect(amountsInStripe()).toEqual({
			ai_tokens_example_model_input: '0.032',
			ai_tokens_example_model_output: '0.048',
		});
		expect(await storedPrices()).toEqual(['0.32', '0.48']);
		expect((await stored())[0]).toMatchObject({ tier_end_1k: null, long_context_threshold: null });

		const written = writes();
		expect((await runPricing()).error).toBeUndefined();
		expect(writes()).toBe(written);
		expect(await storedPrices()).toEqual(['0.32', '0.48']);

		const dearer = await runPricing({ markup: 3 });
		expect(dearer.output('Apply to Stripe')[0].counts).toMatchObject({ replace: 2, create: 0 });
		expect(Object.values(amountsInStripe()).sort()).toEqual(['0.048', '0.072']);
		expect(await storedPrices()).toEqual(['0.48', '0.72']);
	});

	test('the stored table stays as it was when apply is off, or fails', async () => {
		await runPricing();
		const [before, written] = [await stored(), writes()];

		const planned = await runPricing({ markup: 3, apply: false });
		expect(planned.output('Plan changes')[0].counts).toMatchObject({ replace: 2 });
		expect(writes()).toBe(written);

		simulator.inject({ fail: 403, method: 'POST', path: '/v1/prices', nth: 2 });
		expect((await runPricing({ markup: 3 })).error).toContain('"Prices: Write"');
		expect(await stored()).toEqual(before);
	});

	test.each(['spendMeter', 'sharedMeter'])('%s is stored with the prices', async (layout) => {
		expect((await runPricing({ layout, event_name: 'llm' })).error).toBeUndefined();
		expect(JSON.parse((await stored())[0].meter)).toMatchObject({ layout, eventName: 'llm' });
	});
}
