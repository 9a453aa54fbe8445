const { readFile, writeFile } = require('node:fs/promises');
const { dirname, join } = require('node:path');
const { calcPrice, waitForUpdate } = require('@pydantic/genai-prices');
const Decimal = require('decimal.js');

// The package does not say when its prices were read, so its release date is kept here.
const SOURCE = { name: '@pydantic/genai-prices', version: '0.1.13', date: '2026-10-15' };
const SOURCE_FOLDER = join(dirname(require.resolve(SOURCE.name)), '..');
const OUTPUT = join(__dirname, '../../lib/pricing/catalogue/generated.json');

const PRICE_KEYS = {
	input: 'input_mtok',
	output: 'output_mtok',
	cache: 'cache_read_mtok',
	cache_write: 'cache_write_mtok',
	cache_write_1h: 'cache_write_1h_mtok',
	input_audio: 'input_audio_mtok',
	output_audio: 'output_audio_mtok',
	cache_audio: 'cache_audio_read_mtok',
};

/** Charges that come with ordinary calls, and that no rate class covers. */
const OTHER_CHARGES = {
	requests_kcount: 'each request',
	input_image_mtok: 'image input',
	output_image_mtok: 'image output',
	input_video_mtok: 'video input',
	output_video_mtok: 'video output',
	output_reasoning_mtok: 'reasoning',
	output_citation_mtok: 'citations',
};

const baseRate = (price) => price?.base ?? price;
const longRate = (price) => price?.tiers?.[0]?.price ?? baseRate(price);

const constraintsOf = (model) =>
	[model.prices, model.price_variants ?? []].flat().flatMap(({ constraint }) => constraint ?? []);

/** A model's prices on one day. Where they vary by the hour, the dearest, so no margin is lost. */
function pricesOn(day, provider, model, priceContext) {
	const alone = { ...provider, models: [{ ...model, match: { equals: 'model' } }] };
	const hourly = constraintsOf(model).some(({ type }) => type === 'time_of_date');
	return Array.from({ length: hourly ? 24 : 1 }, (_, hour) => {
		const timestamp = new Date(`${day}T${String(hour).padStart(2, '0')}:00:00Z`);
		return calcPrice({}, 'model', { provider: alone, timestamp, priceContext }).model_price;
	}).reduce((a, b) => (baseRate(b.input_mtok) > baseRate(a.input_mtok) ? b : a));
}

/** A rate is left out where the class that it falls back to costs the same. */
function ratesOf(standard, batch) {
	const long = longRate(standard) === baseRate(standard) ? undefined : longRate(standard);
	const batched = baseRate(batch) === baseRate(standard) ? undefined : baseRate(batch);
	const fallback = long ?? batched ?? baseRate(standard);
	const both = longRate(batch) === fallback ? undefined : longRate(batch);
	return { '': baseRate(standard), _long: long, _batch: batched, _long_batch: both };
}

function periodFrom(from, provider, model) {
	const standard = pricesOn(from, provider, model);
	const batch = pricesOn(from, provider, model, { processing: 'batch' });
	const costs = Object.entries(PRICE_KEYS).flatMap(([type, key]) =>
		Object.entries(ratesOf(standard[key], batch[key]))
			.filter(([, per1m]) => per1m > 0)
			.map(([suffix, per1m]) => [
				type + suffix,
				new Decimal(per1m).toSignificantDigits(12).div(1000).toFixed(),
			]),
	);
	const otherCharges = Object.keys(OTHER_CHARGES).filter((key) => standard[key]);
	return {
		from,
		costsPer1k: Object.fromEntries(costs),
		longContextThreshold: Object.values(standard).find((price) => price?.tiers?.length)?.tiers[0]
			.start,
		otherCharges: otherCharges.map((key) => OTHER_CHARGES[key]).join(', ') || undefined,
	};
}

const namesIn = (match) =>
	(match.or ?? match.and)?.flatMap(namesIn) ??
	match.equals ??
	match.starts_with ??
	match.contains ??
	[];

/** The whole names in a model's matching rule. Ours never match by substring. */
const aliasesOf = (provider, model) =>
	[...new Set([namesIn(model.match)].flat())].filter(
		(name) =>
			name !== model.id &&
			!/[^a-z\d]$|-20\d\d$|,/i.test(name) &&
			calcPrice({}, name, { provider })?.model.id === model.id,
	);

function entryFor(provider, model) {
	const announced = constraintsOf(model)
		.map((constraint) => constraint.start_date)
		.filter((day) => day > SOURCE.date);
	const days = [SOURCE.date, ...new Set(announced.sort())];
	return {
		provider: provider.id,
		id: model.id,
		aliases: aliasesOf(provider, model),
		periods: days.map((day) => periodFrom(day, provider, model)),
	};
}

/** Writes the costs of every model that is priced by the token, in USD per 1K. */
async function catalogue() {
	const read = (file) => readFile(join(SOURCE_FOLDER, file), 'utf8');
	const { version } = JSON.parse(await read('package.json'));
	if (version !== SOURCE.version) {
		throw new Error(
			`Put the release date of ${SOURCE.name} ${version} into dev/build/catalogue.js`,
		);
	}
	// No updater is registered, so this gives the bundled data and fetches nothing.
	const providers = await waitForUpdate();
	const models = providers
		.flatMap((provider) => provider.models.map((model) => entryFor(provider, model)))
		.filter(({ periods }) => periods.every(({ costsPer1k }) => costsPer1k.input));
	await writeFile(OUTPUT, JSON.stringify({ ...SOURCE, licence: await read('LICENSE'), models }));
}

module.exports = { catalogue };
