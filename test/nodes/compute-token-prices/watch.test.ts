import { catalogueRows, priceRow } from '../../lib/pricing/support';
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

test.each([
	['the prices as input', { priceListNode: 'List' }, [stored('input')], { List: [LITELLM] }],
	['both as input', {}, [stored('input'), LITELLM], {}],
	[
		'both from earlier nodes',
		{ pricesNode: 'Prices', priceListNode: 'List' },
		[{}],
		{ Prices: [stored('input')], List: [LITELLM] },
	],
])('takes %s', async (_, parameters, items, earlier) => {
	const { output } = await run({ operation: 'watch', ...parameters }, items, { earlier });
	expect(output).toMatchObject([{ compared: 1, below_floor: [{ current_margin_pct: '25' }] }]);
});

const currentCosts = ({ changed }) =>
	Object.fromEntries(changed.map((row) => [row.token_type, row.current_cost_per_1k]));

test("reads OpenRouter's long-context, one-hour and search rates, and the dearest hour", async () => {
	const pricing = {
		prompt: '0.000003',
		input_cache_write_1h: '0.000006',
		web_search: '0.01',
		overrides: [
			{ utc_start: 0, utc_end: 800, prompt: '0.000001' },
			{ min_prompt_tokens: 200000, prompt: '0.000007', input_cache_write_1h: '0.000012' },
		],
	};
	const types = ['input', 'input_long', 'cache_write_1h', 'cache_write_1h_long', 'web_search'];
	const report = await watch(
		{ data: [{ id: 'acme/m', pricing }] },
		types.map((type) => stored(type)),
	);
	expect(currentCosts(report)).toEqual({
		input: '0.003',
		input_long: '0.007',
		cache_write_1h: '0.006',
		cache_write_1h_long: '0.012',
		web_search: '10',
	});
});

test("reads LiteLLM's services and multipliers, and names a rate that has no price", async () => {
	const m = { ...LITELLM.m, provider_specific_entry: { us: 1.1, fast: 2 } };
	const report = await watch(
		{ m },
		['input_priority', 'input_fast_regional'].map((type) => stored(type)),
	);
	expect(currentCosts(report)).toEqual({ input_priority: '0.009', input_fast_regional: '0.0066' });
	expect((await watch(LITELLM, [stored('input')])).unpriced_rates).toMatchObject([
		{ token_type: 'input_priority', billed_as: 'input', current_margin_pct: '-125' },
	]);
});

describe('a catalogue model is compared with its own host and snapshot only', () => {
	const entry = (litellm_provider) => ({ litellm_provider, input_cost_per_token: 1 });
	const liteLlm = {
		'claude-sonnet-4-5-20250929': entry('anthropic'),
		'claude-sonnet-4-5': entry('anthropic'),
		'anthropic.claude-sonnet-4-5-20250929-v1:0': entry('bedrock_converse'),
		'us.anthropic.claude-sonnet-4-5-20250929-v1:0': entry('bedrock_converse'),
		'global.anthropic.claude-sonnet-4-5-20250929-v1:0': entry('bedrock_converse'),
		'vertex_ai/claude-sonnet-4-5': entry('vertex_ai-anthropic_models'),
		'claude-opus-5': entry('anthropic'),
		'gpt-4o': entry('openai'),
		'gemini-2.5-pro': entry('vertex_ai-language-models'),
		'gemini/gemini-2.5-pro': entry('gemini'),
	};
	const ids = ['anthropic/claude-sonnet-4.5', 'deepseek/deepseek-v4-flash', 'openai/gpt-oss-120b'];
	const openRouter = { data: ids.map((id) => ({ id, pricing: { prompt: '1' } })) };
	const BEDROCK = 'anthropic.claude-sonnet-4-5-20250929-v1:0';

	test.each([
		['anthropic/claude-sonnet-4-5', 'claude-sonnet-4-5', liteLlm],
		[`aws/regional.${BEDROCK}`, `us.${BEDROCK}`, liteLlm],
		[`aws/global.${BEDROCK}`, `global.${BEDROCK}`, liteLlm],
		['google/claude-sonnet-4-5', 'vertex_ai/claude-sonnet-4-5', liteLlm],
		['google/gemini-2.5-pro', 'gemini/gemini-2.5-pro', liteLlm],
		['aws/claude-opus-5', undefined, liteLlm],
		['github-copilot/claude-opus-5', undefined, liteLlm],
		['openai/gpt-4o-2024-05-13', undefined, liteLlm],
		['anthropic/claude-sonnet-4-5', 'anthropic/claude-sonnet-4.5', openRouter],
		['openrouter/deepseek/deepseek-v4-flash', 'deepseek/deepseek-v4-flash', openRouter],
		['deepseek/deepseek-v4-flash', undefined, openRouter],
		['groq/openai/gpt-oss-120b', undefined, openRouter],
		[`aws/regional.${BEDROCK}`, undefined, openRouter],
	])('%s with %s', async (key, listedAs, list) => {
		const { changed } = await watch(list, catalogueRows([key]));
		expect(changed[0]?.listed_as).toBe(listedAs);
	});
});
