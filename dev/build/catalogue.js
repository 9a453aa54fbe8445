const { readFile, writeFile } = require('node:fs/promises');
const { dirname, join } = require('node:path');
const { calcPrice, waitForUpdate } = require('@pydantic/genai-prices');
const { ratesOn } = require('./catalogue-rates');

// The package does not say when its prices were read, so its release date is kept here.
const SOURCE = { name: '@pydantic/genai-prices', version: '0.1.13', date: '2026-10-15' };
const SOURCE_FOLDER = join(dirname(require.resolve(SOURCE.name)), '..');
const OUTPUT = join(__dirname, '../../lib/pricing/catalogue/generated.json');

const EPOCH = '1970-01-01';

/** Providers that sell models of their own. */
const MAKERS =
	'anthropic cohere deepseek google meta minimax mistral moonshotai openai perplexity voyageai x-ai zai zhipuai'.split(
		' ',
	);

const startDates = (prices = []) =>
	[prices].flat().flatMap(({ constraint }) => constraint?.start_date ?? []);

/**
 * A service's start date in the source is the day on which its rate was checked. So the period in
 * force on the source's date has them all, from its own first day.
 */
function periodsOf(provider, model) {
	const announced = startDates(model.price_variants).filter((day) => day > SOURCE.date);
	const days = [...new Set([EPOCH, ...startDates(model.prices), ...announced])].sort();
	const current = days.findLast((day) => day <= SOURCE.date);
	return days.map((from) => ({
		from,
		...ratesOn(from === current ? SOURCE.date : from, provider, model),
	}));
}

const namesIn = (match) =>
	(match.or ?? match.and)?.flatMap(namesIn) ??
	match.equals ??
	match.starts_with ??
	match.ends_with ??
	match.contains ??
	[];

/** The whole names in a model's matching rule. Ours never match by substring. */
const aliasesOf = (provider, model) =>
	[...new Set([namesIn(model.match)].flat())].filter(
		(name) =>
			name !== model.id &&
			!/^[^a-z\d@~]|[^a-z\d]$|-20\d\d$|,/i.test(name) &&
			calcPrice({}, name, { provider })?.model.id === model.id,
	);

/** What a name comes to, at one provider or else at the one that the source takes for its maker. */
const sample = (name, provider) =>
	calcPrice({ input_tokens: 1000, output_tokens: 1000 }, name, {
		provider,
		timestamp: new Date(SOURCE.date),
	});

function entryFor(provider, model) {
	const isMakers =
		MAKERS.includes(provider.id) && (sample(model.id)?.provider.id ?? provider.id) === provider.id;
	const names = aliasesOf(provider, model);
	// Bedrock answers to Anthropic's names, but at another cost.
	const hostAliases = names.filter((name) => {
		const makers = !isMakers && name.toLowerCase() !== model.id.toLowerCase() && sample(name);
		return makers && makers.total_price !== sample(name, provider).total_price;
	});
	return {
		provider: provider.id,
		id: model.id,
		name: model.name,
		isMakers: isMakers || undefined,
		aliases: names.filter((name) => !hostAliases.includes(name)),
		hostAliases: hostAliases.length > 0 ? hostAliases : undefined,
		periods: periodsOf(provider, model),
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
