const { calcPrice } = require('@pydantic/genai-prices');
const Decimal = require('decimal.js');

const TOKEN_KEYS = {
	input: 'input_mtok',
	output: 'output_mtok',
	cache: 'cache_read_mtok',
	cache_write: 'cache_write_mtok',
	cache_write_1h: 'cache_write_1h_mtok',
	input_audio: 'input_audio_mtok',
	output_audio: 'output_audio_mtok',
	cache_audio: 'cache_audio_read_mtok',
	input_image: 'input_image_mtok',
	output_image: 'output_image_mtok',
	cache_image: 'cache_image_read_mtok',
	input_video: 'input_video_mtok',
	output_video: 'output_video_mtok',
};

const FEE_KEYS = {
	web_search: 'web_searches_kcount',
	file_search: 'storage_searches_kcount',
	request_fee: 'requests_kcount',
};

/** Charges that come with ordinary calls, and that no rate class covers. */
const OTHER_CHARGES = { output_reasoning_mtok: 'reasoning', output_citation_mtok: 'citations' };

/** How the source is asked for each service, and whether that is dearer than a long request. */
const SERVICES = {
	_batch: { context: { processing: 'batch' } },
	_flex: { context: { service_tier: 'flex' } },
	_priority: { context: { service_tier: 'priority' }, isDear: true },
};

/**
 * Anthropic's multipliers on every token rate, which the source lacks. Its issue 429 lists them,
 * and its OpenRouter entries that end in -fast confirm those of fast mode.
 */
const MULTIPLIERS = [
	{ ending: '_fast', times: 2, models: /^anthropic\/claude-opus-(?:4-8|5)$/, of: /(?<!_batch)$/ },
	{ ending: '_regional', times: 1.1, models: /^anthropic\/claude-[a-z]+-(?:4-[6-9]|5)/, of: /$/ },
];

const MINUTES_PER_SLOT = 30;
const SLOTS = Array.from({ length: 48 }, (_, slot) => slot * MINUTES_PER_SLOT);

const baseRate = (price) => price?.base ?? price;
const longRate = (price) => price?.tiers?.[0]?.price ?? baseRate(price);

function pricesAt(day, minute, provider, model, priceContext) {
	const alone = { ...provider, models: [{ ...model, match: { equals: 'model' } }] };
	const timestamp = new Date(Date.parse(day) + minute * 60_000);
	return calcPrice({}, 'model', { provider: alone, timestamp, priceContext }).model_price;
}

/** One kind's rates by ending. A rate is left out where the one it falls back to is the same. */
function ratesOf(key, standard, services) {
	const unless = (rate, fallback) => (rate === fallback ? undefined : rate);
	const base = baseRate(standard[key]);
	const long = unless(longRate(standard[key]), base);
	const rates = { '': base, _long: long };
	for (const { ending, isDear, prices } of services) {
		const own = unless(baseRate(prices[key]), base);
		rates[ending] = own;
		rates[`_long${ending}`] = unless(
			longRate(prices[key]),
			(isDear ? (own ?? long) : (long ?? own)) ?? base,
		);
	}
	return Object.entries(rates);
}

const exact = (float) => new Decimal(float).toSignificantDigits(12);

function costsAt(day, minute, provider, model) {
	const standard = pricesAt(day, minute, provider, model);
	const services = Object.entries(SERVICES).map(([ending, { context, isDear }]) => ({
		ending,
		isDear,
		prices: model.price_variants ? pricesAt(day, minute, provider, model, context) : standard,
	}));
	const costs = Object.entries(TOKEN_KEYS).flatMap(([kind, key]) =>
		ratesOf(key, standard, services)
			.filter(([, per1m]) => per1m > 0)
			.map(([ending, per1m]) => [kind + ending, exact(per1m).div(1000)]),
	);
	for (const { ending, times, models, of } of MULTIPLIERS) {
		if (!models.test(`${provider.id}/${model.id}`)) continue;
		const multiplied = costs.filter(([rateClass]) => of.test(rateClass));
		costs.push(...multiplied.map(([rateClass, cost]) => [rateClass + ending, cost.times(times)]));
	}
	for (const [fee, key] of Object.entries(FEE_KEYS)) {
		if (baseRate(standard[key]) > 0) costs.push([fee, exact(baseRate(standard[key]))]);
	}
	return Object.fromEntries(costs.map(([rateClass, cost]) => [rateClass, cost.toFixed()]));
}

/** The dearest hours give a period its costs, so that no margin is lost. */
function costsByHour(day, provider, model) {
	const hourly = [model.prices].flat().some(({ constraint }) => constraint?.start_time);
	const slots = (hourly ? SLOTS : [0]).map((minute) => ({
		minute,
		costsPer1k: costsAt(day, minute, provider, model),
	}));
	const inputCost = ({ costsPer1k }) => Number(costsPer1k.input);
	const peak = slots.reduce((a, b) => (inputCost(b) > inputCost(a) ? b : a));
	const cheaper = slots.filter((slot) => inputCost(slot) < inputCost(peak));
	if (new Set(cheaper.map(inputCost)).size > 1) {
		throw new Error(`${model.id} has more than two prices in a day`);
	}
	const offPeak = cheaper[0] && {
		halfHours: cheaper.map(({ minute }) => minute / MINUTES_PER_SLOT),
		costsPer1k: cheaper[0].costsPer1k,
	};
	return { costsPer1k: peak.costsPer1k, offPeak };
}

/** A model's costs in USD per 1K, as the source gives them for one day. */
function ratesOn(day, provider, model) {
	const standard = pricesAt(day, 0, provider, model);
	const otherCharges = Object.keys(OTHER_CHARGES).filter((key) => standard[key]);
	return {
		...costsByHour(day, provider, model),
		longContextThreshold: Object.values(standard).find((price) => price?.tiers?.length)?.tiers[0]
			.start,
		otherCharges: otherCharges.map((key) => OTHER_CHARGES[key]).join(', ') || undefined,
	};
}

module.exports = { ratesOn };
