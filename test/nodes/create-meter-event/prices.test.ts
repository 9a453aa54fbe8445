import { DEFAULT_METER } from '../../../lib/pricing/layout';
import { atMinute, statuses, total, usePosting } from './support';

const { simulator, run, runOnward } = usePosting();

const price = (token_type, client_price_per_1k, overrides = {}) => ({
	model_id: 'gpt-4o',
	token_type,
	client_price_per_1k,
	...overrides,
});
const PRICES = [price('input', '0.32'), price('output', '0.48')];

const post = (items, rows, parameters = {}) =>
	runOnward(items, { pricesNode: 'Prices', ...parameters }, { earlier: { Prices: rows } });

test('a model with no price is rejected with its reason, and is billed once it has one', async () => {
	const items = [total(), total({ model: 'gpt-4o-mini', value: 9 })];
	const first = await post(items, PRICES);
	expect(statuses(first)).toEqual(['sent', 'rejected']);
	expect(first.output[1].reason).toContain('model is "gpt-4o-mini", which has no price');
	const more = [...PRICES, price('input', '0.01', { model_id: 'gpt-4o-mini' })];
	expect(statuses(await post(items, more))).toEqual(['duplicate', 'sent']);
	expect(simulator.totals(['model'])).toEqual({ 'gpt-4o': 700, 'gpt-4o-mini': 9 });
});

test('an empty price table prices nothing', async () => {
	expect(statuses(await post([total()], []))).toEqual(['rejected']);
});

test("usage goes under the table's names, also when it comes in separate executions", async () => {
	await post([total()], PRICES);
	await post([total({ token_type: 'cache', value: 50 })], PRICES);
	await post([total({ model: 'openai/gpt-4o-2024-08-06', value: 4 })], PRICES);
	expect(simulator.totals()).toEqual({ 'cus_A|gpt-4o|input': 754 });
});

test('the stored prices in force bring their own layout and keys', async () => {
	const stored = (saved_at, meter) =>
		price('input', '0.32', { saved_at, meter: JSON.stringify(meter) });
	const payloadKeys = { ...DEFAULT_METER.payloadKeys, value: 'tokens' };
	simulator.addMeter('llm_gpt_4o_input', { value_settings: { event_payload_key: 'tokens' } });
	const rows = [
		stored('2026-01-01T00:00:00.000Z', DEFAULT_METER),
		stored('2026-02-01T00:00:00.000Z', { layout: 'meterPerPrice', eventName: 'llm', payloadKeys }),
	];
	await post([total()], rows);
	expect(simulator.totals(['event_name'])).toEqual({ llm_gpt_4o_input: 700 });
});

test('a request takes the long-context price by its own size', async () => {
	const rows = [...PRICES, price('input_long', '0.64', { long_context_threshold: 1000 })];
	const request = (id, input_tokens) => ({
		id,
		stripe_customer_id: 'cus_A',
		model: 'gpt-4o',
		timestamp: atMinute(1),
		input_tokens,
		output_tokens: 0,
	});
	await post([request('a', 1000), request('b', 1001)], rows, { identifyBy: 'request' });
	expect(simulator.totals(['token_type'])).toEqual({ input: 1000, input_long: 1001 });
});

test('an event name over 100 characters is rejected before sending', async () => {
	const { output } = await runOnward([total({ model: 'm'.repeat(90) })], {
		layout: 'meterPerPrice',
	});
	expect(output[0].reason).toContain('over 100 characters');
	expect(simulator.requests).toEqual([]);
});

describe('the spend meter', () => {
	const spend = { layout: 'spendMeter' };
	beforeEach(() => void simulator.addMeter('ai_tokens_spend'));

	test('counts billionths: 700 at 0.32 and 100 at 0.48 per 1K are 0.272', async () => {
		const { output } = await post(
			[total(), total({ token_type: 'output', value: 100 })],
			PRICES,
			spend,
		);
		expect(output.map(({ value }) => value)).toEqual([700, 100]);
		expect(simulator.totals(['event_name'])).toEqual({ ai_tokens_spend: 272_000_000 });
	});

	test('skips free usage, and rejects tiers', async () => {
		const rows = [
			price('output', '0'),
			price('input', '0.3', { tier_start_1k: 0, tier_end_1k: 10 }),
			price('input', '0.2', { tier_start_1k: 10 }),
		];
		const result = await post([total({ token_type: 'output' }), total()], rows, spend);
		expect(statuses(result)).toEqual(['skipped', 'rejected']);
		expect(result.output[1].reason).toContain('has tiers');
	});

	test('needs prices', async () => {
		expect((await run([total()], spend)).error.message).toContain('needs prices');
	});
});
