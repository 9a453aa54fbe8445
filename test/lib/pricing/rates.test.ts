import { calcPrice } from '@pydantic/genai-prices';
import { CATALOGUE } from '../../../lib/pricing/catalogue';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { priceUsage } from '../../../lib/pricing/price-usage';
import { bookOf, catalogueBook, catalogueRows, record } from './support';

const priced = (key, terms, options = {}) =>
	priceUsage(
		record({ model: key.slice(key.indexOf('/') + 1), ...terms }),
		catalogueBook([key], options),
	);

const CALL = { input_tokens: 100_000, output_tokens: 10_000 };

test("every service, medium and fee costs what the catalogue's source computes", () => {
	const timestamp = `${CATALOGUE.date}T12:00:00.000Z`;
	const ours = {
		cache_tokens: 700,
		cache_audio_tokens: 0,
		cache_image_tokens: 0,
		output_tokens: 900,
		input_image_tokens: 100,
		input_audio_tokens: 50,
		input_video_tokens: 20,
		output_image_tokens: 300,
		output_audio_tokens: 30,
		output_video_tokens: 10,
	};
	const { cache_tokens, cache_audio_tokens, cache_image_tokens, ...parts } = ours;
	const cached = {
		cache_read_tokens: cache_tokens,
		cache_audio_read_tokens: cache_audio_tokens,
		cache_image_read_tokens: cache_image_tokens,
	};
	const models = CATALOGUE.models.filter(
		({ provider, id, isMakers, periods: [{ costsPer1k, otherCharges }] }) =>
			isMakers &&
			['openai', 'anthropic', 'google', 'perplexity'].includes(provider) &&
			costsPer1k.output &&
			!otherCharges &&
			calcPrice({}, id, { providerId: provider })?.model.id === id,
	);
	expect(models.length).toBeGreaterThan(120);
	const differing = models.flatMap(({ provider, id }) => {
		const book = catalogueBook([`${provider}/${id}`]);
		const requests = [1000, 300_000].flatMap((input) =>
			[undefined, 'flex', 'priority', 'fast'].map((service_tier) => ({ input, service_tier })),
		);
		return requests.flatMap(({ input, service_tier }) => {
			// Anthropic's fast mode is not in the source.
			if (provider === 'anthropic' && service_tier === 'fast') return [];
			const calls = { web_search_calls: 3, file_search_calls: 2 };
			const usage = record({
				...ours,
				...calls,
				model: id,
				input_tokens: input,
				service_tier,
				timestamp,
			});
			const price = Number(priceUsage(usage, book).price);
			const theirs = calcPrice(
				{
					...parts,
					...cached,
					input_tokens: input + 700,
					web_searches: 3,
					storage_searches: 2,
				},
				id,
				{
					providerId: provider,
					timestamp: new Date(timestamp),
					priceContext: service_tier && { service_tier },
				},
			).total_price;
			return Math.abs(price - theirs) > 1e-10 ? { id, input, service_tier, price, theirs } : [];
		});
	});
	expect(differing).toEqual([]);
});

describe.each([
	['openai/gpt-5.4', { service_tier: 'priority' }, '0.8', 'input_priority'],
	['openai/gpt-5.4', { service_tier: 'flex' }, '0.2', 'input_flex'],
	['openai/gpt-5.4', { service_tier: 'fast' }, '0.8', 'input_fast'],
	['openai/gpt-5.4', { input_tokens: 300_000 }, '1.725', 'input_long'],
	['openai/gpt-5.4', { file_search_calls: 4 }, '0.41', 'file_search'],
	['anthropic/claude-opus-5', { speed: 'fast' }, '1.5', 'input_fast'],
	['anthropic/claude-opus-5', { inference_geo: 'us' }, '0.825', 'input_regional'],
	[
		'anthropic/claude-opus-5',
		{ speed: 'fast', inference_geo: 'us' },
		'1.65',
		'input_fast_regional',
	],
	[
		'anthropic/claude-opus-5',
		{ batch_api: true, inference_geo: 'us' },
		'0.4125',
		'input_batch_regional',
	],
	['anthropic/claude-sonnet-4-6', { web_search_calls: 5 }, '0.5', 'web_search'],
	['google/gemini-3-pro-image-preview', { output_image_tokens: 5000 }, '0.86', 'output_image'],
	['perplexity/sonar', {}, '0.122', 'request_fee'],
	['perplexity/sonar', { summed: true, request_calls: 10 }, '0.23', 'request_fee'],
])('%s with %j costs %s', (key, terms, cost, rateClass) => {
	test('and is billed by its own rates', () => {
		expect(priced(key, { ...CALL, ...terms })).toMatchObject({ cost, price: cost, warnings: [] });
	});

	test('also where the table lacks them, which is warned of', () => {
		const result = priced(key, { ...CALL, ...terms }, { groups: [] });
		expect(result.cost).toBe(cost);
		expect(result.price).not.toBe(cost);
		expect(result.warnings.join()).toContain(`no price for ${rateClass}`);
	});
});

test.each([
	[{ service_tier: 'priority' }, 'no price for input_priority'],
	[{ service_tier: 'scale' }, 'the service tier "scale"'],
	[{ speed: 'warp' }, 'the speed "warp"'],
	[{ batch_api: true }, 'no price for input_batch'],
	[{ inference_geo: 'eu' }, 'no price for input_regional'],
	[{ web_search_calls: 1 }, 'that fee is not billed'],
	[{ input_audio_tokens: 1 }, 'no price for input_audio'],
	[{ output_image_tokens: 1 }, 'no price for output_image'],
	[{ cache_write_tokens: 1, cache_write_1h_tokens: 1 }, 'no price for cache_write_1h'],
	[{ summed: true, input_tokens: 300_000 }, 'does not say which were long'],
	[{ summed: true, input_tokens: 300_000, long_context: false }, undefined],
	[{ cache_tokens: 5, input_image_tokens: 1 }, undefined],
])("on a model of one's own, %j warns: %s", (terms, warning) => {
	const book = bookOf({ input: 1, output: 1 }, { long_context_threshold: 200_000 });
	const { warnings } = priceUsage(record({ ...CALL, ...terms }), book);
	expect(warnings.join()).toMatch(warning ?? /^$/);
});

test('a fee with no price and no tokens beside it is held', () => {
	expect(() => priceUsage(record({ web_search_calls: 1 }), bookOf({ input: 1 }))).toThrow(
		'no price for web_search',
	);
});

test.each([
	['anthropic/claude-opus-5', { service_tier: 'priority' }, 'no price for input_priority'],
	['perplexity/sonar', { summed: true }, 'does not count them'],
	['perplexity/sonar-deep-research', {}, 'reasoning, citations'],
])('what the catalogue cannot price for %s with %j is warned of', (key, terms, warning) => {
	expect(priced(key, { ...CALL, ...terms }).warnings.join()).toContain(warning);
});

describe('costs follow the date', () => {
	const ARGON = 'google/gemini-4-argon';
	const [BEFORE, AFTER] = ['2026-11-30T23:59:59.999Z', '2026-12-01T00:00:00.000Z'];

	test.each([
		[BEFORE, BEFORE, '0.3', '0.3', /^$/],
		[BEFORE, AFTER, '0.6', '0.3', /changed on 2026-12-01.*save the prices again/],
		[AFTER, BEFORE, '0.3', '0.6', /before its cost changed on 2026-12-01/],
		[AFTER, AFTER, '0.6', '0.6', /^$/],
	])('prices of %s and usage of %s', (day, timestamp, cost, price, warning) => {
		const result = priced(ARGON, { ...CALL, timestamp }, { day });
		expect(result).toMatchObject({ cost, price });
		expect(result.warnings.join()).toMatch(warning);
	});

	test("in another currency too, but never a cost of one's own", () => {
		const usage = record({ model: 'gemini-4-argon', input_tokens: 1000, timestamp: AFTER });
		const [row] = catalogueRows([ARGON]);
		const costWith = (more) => priceUsage(usage, readPriceBook([{ ...row, ...more }])).cost;
		expect(costWith({ currency: 'EUR', usd_exchange_rate: '0.9', cost_per_1k: '0.0018' })).toBe(
			'0.0036',
		);
		expect(costWith({ cost_per_1k: '0.0018' })).toBe('0.0018');
	});

	test.each([
		[{ timestamp: '2026-12-01T16:29:59.000Z' }, '0.038'],
		[{ timestamp: '2026-12-01T16:30:00.000Z' }, '0.019'],
		[{ timestamp: '2026-12-01T16:30:00.000Z', summed: true }, '0.038'],
	])("and the hour, at the dearest hour's price: %j", (terms, cost) => {
		const result = priced('deepseek/deepseek-chat', { ...CALL, ...terms });
		expect(result).toMatchObject({ cost, price: '0.038', warnings: [] });
	});
});
