import { CATALOGUE } from '../../../lib/pricing/catalogue';
import { similarNames } from '../../../lib/pricing/model-names';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { rateUsage } from '../../../lib/pricing/rate-usage';
import { catalogueBook, catalogueRows, priceRow, record } from './support';

const SONNET = 'anthropic/claude-sonnet-4-5';
const REGIONAL = 'regional.anthropic.claude-sonnet-4-5-20250929-v1:0';
const GLOBAL = 'global.anthropic.claude-sonnet-4-5-20250929-v1:0';
const ALL_SONNETS = [`aws/${REGIONAL}`, `aws/${GLOBAL}`, 'google/claude-sonnet-4-5', SONNET];
const US = 'us.anthropic.claude-sonnet-4-5-20250929-v1:0';

const idsFor = (book, name, host) => book.resolve(name, host).models.map(({ id }) => id);

describe('over the whole catalogue', () => {
	const keyOf = ({ provider, id }) => `${provider}/${id}`;
	const namesOf = ({ id, aliases }) => [id, ...aliases];
	const has = (listing, name) =>
		namesOf(listing).some((own) => own.toLowerCase() === name.toLowerCase());
	const costsOf = ({ periods }) =>
		periods.findLast(({ from }) => from <= CATALOGUE.date).costsPer1k;
	// A cache rate that differs only between OpenRouter and the maker is warned of, as tested below.
	const isResold = (...two) =>
		two.some((one) => one.isMakers) && two.some((one) => one.provider === 'openrouter');
	const differ = (a, b) =>
		['input', 'output', ...(isResold(a, b) ? [] : ['cache', 'cache_write'])].some(
			(type) => costsOf(a)[type] && costsOf(b)[type] && costsOf(a)[type] !== costsOf(b)[type],
		);

	test('with any one row picked, no listed name reaches it at another cost', () => {
		const books = new Map();
		const reaches = (row, name, host) => {
			if (!books.has(row)) books.set(row, catalogueBook([keyOf(row)], { groups: [] }));
			return idsFor(books.get(row), name, host).length > 0;
		};
		const similar = similarNames(CATALOGUE.models);
		const pairs = CATALOGUE.models.flatMap((listing) =>
			namesOf(listing).flatMap((name) =>
				[...new Set(similar(name).flat())]
					.filter((row) => differ(row, listing))
					.map((row) => ({ listing, name, row })),
			),
		);
		expect(pairs.length).toBeGreaterThan(1000);
		const wrong = pairs.filter(({ listing, name, row }) => {
			// Without a host, a name that the row has too, or that its maker sells, is not only this one's.
			const isShared =
				has(row, name) ||
				CATALOGUE.models.some((one) => one.isMakers && has(one, name) && !differ(one, row));
			const isTwin = listing.provider === row.provider && has(row, name);
			const hostTells = !isTwin && !(listing.provider === 'openai' && isShared);
			return (
				(!isShared && reaches(row, name)) || (hostTells && reaches(row, name, listing.provider))
			);
		});
		expect(
			wrong.map(({ listing, name, row }) => `${listing.provider} ${name} → ${keyOf(row)}`),
		).toEqual([]);
	});

	test('with every row picked, each listed name reaches its own cost at its own host', () => {
		const book = catalogueBook(CATALOGUE.models.map(keyOf), { groups: [] });
		const wrong = CATALOGUE.models.flatMap((listing) =>
			namesOf(listing).flatMap((name) => {
				const { models } = book.resolve(name, listing.provider);
				const costs = models.map(({ prices }) => prices.get('input').costPer1k.toFixed());
				return costs.join() === costsOf(listing).input
					? []
					: `${listing.provider} ${name}: ${models.map(({ id }) => id)}`;
			}),
		);
		expect(wrong).toEqual([]);
	});
});

test.each([
	[ALL_SONNETS, 'claude-sonnet-4-5-20250929', undefined, 'claude-sonnet-4-5'],
	[ALL_SONNETS, 'anthropic/claude-4.5-sonnet-20250929', 'openrouter', 'claude-sonnet-4-5'],
	[ALL_SONNETS, 'claude-sonnet-4-5-20250929', 'aws', REGIONAL],
	[ALL_SONNETS, `bedrock/${US}`, undefined, REGIONAL],
	[ALL_SONNETS, `arn:aws:bedrock:us-east-1:1:inference-profile/${GLOBAL}`, 'aws', GLOBAL],
	[ALL_SONNETS, 'claude-sonnet-4-5@20250929', 'google', 'google/claude-sonnet-4-5'],
	[ALL_SONNETS, 'vertex_ai/claude-sonnet-4-5', undefined, 'google/claude-sonnet-4-5'],
	[[SONNET], GLOBAL, 'aws', 'claude-sonnet-4-5'],
	[[SONNET], US, undefined, undefined],
	[ALL_SONNETS, US, 'anthropic', REGIONAL],
	[['deepseek/deepseek-v4-flash'], 'deepseek/deepseek-v4-flash', 'openai', undefined],
	[[SONNET], 'claude-sonnet-4-5-20250929', 'aws', undefined],
	[[SONNET], 'claude-sonnet-4-5', 'some-proxy', 'claude-sonnet-4-5'],
	[[`aws/${REGIONAL}`], 'claude-sonnet-4-5-20250929', undefined, undefined],
	[[`aws/${REGIONAL}`], GLOBAL, undefined, undefined],
	[
		['aws/claude-opus-4-6'],
		'eu.anthropic.claude-opus-4-6-v1',
		'aws',
		'regional.anthropic.claude-opus-4-6-v1:0',
	],
	[['openai/gpt-4o'], 'gpt-4o-2024-05-13', undefined, undefined],
	[['openai/gpt-4o'], 'azure/gpt-4o-2024-11-20', undefined, 'gpt-4o'],
	[['openai/gpt-4o'], 'ft:gpt-4o-2024-08-06:acme::Ab1', undefined, undefined],
	[['openai/gpt-4o', 'openai/ft:gpt-4o'], 'ft:gpt-4o-2024-08-06:acme::Ab1', undefined, 'ft:gpt-4o'],
	[
		['openai/ft:gpt-3.5-turbo-'],
		'openai/ft:gpt-3.5-turbo-0125:a:b:c',
		undefined,
		'ft:gpt-3.5-turbo-',
	],
	[
		['openai/gpt-4o-mini-2024-07-18.ft-'],
		'gpt-4o-mini-2024-07-18.ft-0a1b',
		'azure',
		'gpt-4o-mini-2024-07-18.ft-',
	],
	[['groq/openai/gpt-oss-120b'], 'openai/gpt-oss-120b', 'openai', 'openai/gpt-oss-120b'],
	[['deepseek/deepseek-v4-flash'], 'deepseek/deepseek-v4-flash', 'deepseek', 'deepseek-v4-flash'],
	[['deepseek/deepseek-v4-flash'], 'deepseek/deepseek-v4-flash', 'openrouter', undefined],
])('with %j picked, %s at the host %s takes %s', (keys, name, host, id) => {
	expect(idsFor(catalogueBook(keys), name, host)).toEqual(id ? [id] : []);
});

test("a table that release 0.1 saved gives a direct reply Anthropic's row", () => {
	const rows = catalogueRows([`aws/${REGIONAL}`, SONNET]).map((row) =>
		row.provider === 'aws'
			? { ...row, aliases: [...row.aliases, 'claude-sonnet-4-5-20250929'] }
			: row,
	);
	expect(readPriceBook(rows).match('claude-sonnet-4-5-20250929').id).toBe('claude-sonnet-4-5');
});

test('a refusal names the row to add, and an alias overrules it', () => {
	const usage = record({ model: 'gpt-4o-2024-05-13', input_tokens: 1 });
	const rows = catalogueRows(['openai/gpt-4o']);
	expect(() => rateUsage(usage, readPriceBook(rows))).toThrow(
		expect.objectContaining({
			message: expect.stringContaining('another cost than "gpt-4o"'),
			fix: expect.stringContaining('openai/gpt-4o-2024-05-13'),
		}),
	);
	const aliased = readPriceBook(rows.map((row) => ({ ...row, aliases: usage.model })));
	expect(rateUsage(usage, aliased)).toEqual([
		expect.not.objectContaining({ warning: expect.anything() }),
	]);
});

test.each([
	['0.003', 'held'],
	['0.0033', 'billed'],
	['0.0027', 'warned of'],
])("a regional call on a row of one's own that costs %s is %s", (cost_per_1k, outcome) => {
	const book = readPriceBook([
		priceRow('input', 1, { model_id: 'claude-sonnet-4-5', cost_per_1k }),
	]);
	const rate = () => rateUsage(record({ model: US, input_tokens: 1 }), book)[0].warning;
	if (outcome === 'held') expect(rate).toThrow('another cost');
	else expect(rate() ?? '').toMatch(outcome === 'billed' ? /^$/ : /at another cost/);
});

test("OpenRouter's other cache rate on the maker's row is warned of, unless it states the cost", () => {
	const book = catalogueBook(['openai/gpt-5-nano']);
	const usage = record({ model: 'openai/gpt-5-nano', host: 'openrouter', cache_tokens: 1000 });
	const [listed] = rateUsage(usage, book);
	expect([listed.cost.toFixed(), listed.warning]).toEqual([
		'0.00001',
		expect.stringContaining('another cost'),
	]);
	expect(rateUsage({ ...usage, stated_cost_usd: '0.000005' }, book)[0].warning).toBeUndefined();
});
