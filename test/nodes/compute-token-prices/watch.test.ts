import { priceRow } from '../../lib/pricing/support';
import { run } from './support';

const stored = (type, more = {}) =>
	priceRow(type, '0.004', { provider: 'acme', cost_per_1k: '0.002', ...more });
const watch = async (list, Prices, parameters = {}) => {
	const { output, error } = await run(
		{ operation: 'watch', pricesNode: 'Prices', ...parameters },
		[list],
		{ earlier: { Prices } },
	);
	return error ?? output[0];
};

const LITELLM = {
	sample_spec: { input_cost_per_token: 0, mode: 'one of: chat, embedding' },
	m: {
		input_cost_per_token: 2.9999999999999997e-6,
		output_cost_per_token: 2.8e-6,
		cache_read_input_token_cost: 2e-6,
		cache_creation_input_token_cost: 0,
		input_cost_per_token_above_200k_tokens: 1e-6,
		input_cost_per_token_priority: 9e-6,
	},
};

test('reports margins below the floor, changed costs, and what it could not check', async () => {
	const prices = ['input', 'output', 'cache', 'cache_write', 'input_long'].map((type) =>
		stored(type),
	);
	const report = await watch(LITELLM, [
		...prices,
		stored('input', { model_id: 'own' }),
		stored('unit', { model_id: 'cpu' }),
	]);
	expect(report).toMatchObject({
		needs_attention: true,
		compared: 4,
		below_floor: [
			{
				token_type: 'input',
				current_cost_per_1k: '0.003',
				stored_margin_pct: '50',
				current_margin_pct: '25',
			},
		],
		changed: [
			{ token_type: 'input' },
			{ token_type: 'output', current_margin_pct: '30' },
			{ token_type: 'input_long' },
		],
		not_listed: [{ token_type: 'cache_write' }, { model_id: 'own' }],
	});
	expect(report.summary.split('\n')).toEqual([
		'Margins below 30% at current provider costs: 1 of 4.',
		'• m input: margin 25%. Costs 0.003 (stored: 0.002) and sells for 0.004 USD per 1K.',
		'Not in the list, so not checked: own.',
	]);
});

test('is quiet where margins hold, also for a list that came as text', async () => {
	expect(
		await watch({ data: JSON.stringify(LITELLM) }, [stored('input')], { marginFloorPct: 25 }),
	).toMatchObject({ needs_attention: false, compared: 1 });
});

test('takes the cheapest paid tier, less overhead', async () => {
	const tier = (client_price_per_1k, tier_end_1k) =>
		stored('input', { client_price_per_1k, tier_end_1k, overhead_per_1k: '0.001' });
	const report = await watch(LITELLM, [tier('0', 1), tier('0.01', 2), tier('0.005', null)]);
	expect(report.below_floor).toMatchObject([
		{ client_price_per_1k: '0.005', current_margin_pct: '20' },
	]);
});

test("takes the stored provider's own cost, and never another host's", async () => {
	const cost = { input_cost_per_token: 1e-6 };
	const list = { m: cost, 'gemini/m': cost, 'groq/n': cost };
	expect((await watch(list, [stored('input', { provider: 'google' })])).changed).toMatchObject([
		{ listed_as: 'gemini/m' },
	]);
	expect(await watch(list, [stored('input', { model_id: 'n' })])).toMatchObject({
		needs_attention: true,
		compared: 0,
	});
});

test("reads OpenRouter's list, through aliases", async () => {
	const list = { data: [{ id: 'acme/m-4.6', pricing: { prompt: '0.000005', completion: '-1' } }] };
	const report = await watch(list, [stored('input', { aliases: 'm-4.6' })]);
	expect(report.below_floor).toMatchObject([
		{ listed_as: 'acme/m-4.6', current_margin_pct: '-25' },
	]);
});

test('prices in another currency need a rate', async () => {
	const prices = [stored('input', { currency: 'EUR' })];
	expect((await watch(LITELLM, prices)).message).toMatch('your prices are in EUR');
	expect((await watch(LITELLM, prices, { usdExchangeRate: '0.8' })).changed).toMatchObject([
		{ current_margin_pct: '40' },
	]);
});

test('a page that is no price list is an error', async () => {
	expect((await watch({ data: '<html>' }, [stored('input')])).message).toBe(
		'The input holds no price list',
	);
});
