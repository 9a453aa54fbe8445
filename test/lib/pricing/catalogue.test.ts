import { calcPrice } from '@pydantic/genai-prices';
import { CATALOGUE, catalogueCost, RATE_GROUPS } from '../../../lib/pricing/catalogue';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { priceUsage } from '../../../lib/pricing/price-usage';
import { DAY_MS } from '../../../lib/time';
import { priceRow, record } from './support';

const DATE = Date.parse(CATALOGUE.date);

function bookFor(key, now = DATE) {
	const { id, aliases, costsPer1k, longContextThreshold } = catalogueCost(key, RATE_GROUPS, now);
	const more = { model_id: id, aliases, long_context_threshold: longContextThreshold };
	return readPriceBook([...costsPer1k].map(([type, cost]) => priceRow(type, cost.toFixed(), more)));
}

test("requests cost what the catalogue's source computes, short or long, batched or not", () => {
	const models = CATALOGUE.models.filter(
		({ provider, id, periods: [{ costsPer1k, otherCharges }] }) =>
			['openai', 'anthropic', 'google', 'x-ai', 'mistral'].includes(provider) &&
			costsPer1k.output &&
			!otherCharges &&
			calcPrice({}, id, { providerId: provider })?.model.id === id,
	);
	expect(models.length).toBeGreaterThan(150);
	const differing = models.flatMap(({ provider, id }) => {
		const book = bookFor(`${provider}/${id}`);
		const requests = [1000, 300_000].flatMap((input) =>
			[false, true].map((batch) => ({ input, batch })),
		);
		return requests.flatMap(({ input, batch }) => {
			const counts = {
				input_tokens: input,
				cache_tokens: 700,
				cache_write_tokens: 300,
				output_tokens: 90,
			};
			const ours = Number(
				priceUsage(record({ ...counts, model: id, batch_api: batch }), book).price,
			);
			const theirs = calcPrice(
				{
					input_tokens: input + 1000,
					cache_read_tokens: 700,
					cache_write_tokens: 300,
					output_tokens: 90,
				},
				id,
				{
					providerId: provider,
					timestamp: new Date(DATE),
					priceContext: batch ? { processing: 'batch' } : undefined,
				},
			).total_price;
			return Math.abs(ours - theirs) > 1e-10 ? { id, input, batch, ours, theirs } : [];
		});
	});
	expect(differing).toEqual([]);
});

test.each([
	['anthropic/claude-sonnet-4-6', 'anthropic/claude-sonnet-4.6'],
	['anthropic/claude-sonnet-4-0', 'claude-sonnet-4-20250514'],
	['anthropic/claude-3-5-haiku', 'claude-3-5-haiku-20241022'],
	[
		'aws/regional.anthropic.claude-sonnet-4-5-20250929-v1:0',
		'eu.anthropic.claude-sonnet-4-5-20250929-v1:0',
	],
	['google/gemini-2.5-pro', 'models/gemini-2.5-pro'],
])('%s is found by the name %s', (key, name) => {
	expect(bookFor(key).match(name)).toBeDefined();
});

test('special rates can be left out', () => {
	const { costsPer1k, longContextThreshold } = catalogueCost(
		'anthropic/claude-sonnet-4-5',
		[],
		DATE,
	);
	expect([...costsPer1k.keys()]).toEqual(['input', 'output', 'cache', 'cache_write']);
	expect(longContextThreshold).toBeNull();
});

test('an announced change takes effect on its day', () => {
	const { provider, id, periods } = CATALOGUE.models.find((model) => model.periods.length > 1);
	const day = Date.parse(periods[1].from);
	for (const now of [day - 1, day]) {
		const theirs = calcPrice({ input_tokens: 1000 }, id, {
			providerId: provider,
			timestamp: new Date(now),
		});
		const ours = catalogueCost(`${provider}/${id}`, [], now).costsPer1k.get('input');
		expect(ours.toNumber()).toBeCloseTo(theirs.total_price, 12);
	}
});

test('it warns once it is over 90 days old, and of charges that it leaves out', () => {
	const warningsAfter = (days, key = 'openai/gpt-4o') =>
		catalogueCost(key, [], DATE + days * DAY_MS).warnings;
	expect(warningsAfter(90)).toEqual([]);
	expect(warningsAfter(91)).toEqual([expect.stringContaining(`${CATALOGUE.date}, 91 days ago`)]);
	expect(warningsAfter(0, 'perplexity/sonar')).toEqual([expect.stringContaining('each request')]);
});

test('a model without its provider is not guessed', () => {
	expect(() => catalogueCost('gpt-4o', [], DATE)).toThrow(
		expect.objectContaining({ fix: expect.stringContaining('openai/gpt-4o') }),
	);
});
