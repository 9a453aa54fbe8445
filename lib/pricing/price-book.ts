import { groupBy } from '../collections';
import { Decimal, ZERO } from '../decimal';
import { BillingError, quote } from '../errors';
import { UNIT } from '../usage/rate-class';
import type { Price, PriceBook, PricedModel } from './book-types';
import { agreed, at } from './fields';
import { modelMatcher } from './model-match';
import { type ParsedPriceRow as Row, readPriceRows } from './price-rows';
import { EVERY_MODEL, STATED_COST_MODEL } from './stated-cost';
import { orderTiers } from './tier-bounds';

export type { Price, PriceBook, PricedModel };

type Rows = [Row, ...Row[]];

const agreedOn = <T>(rows: Row[], field: string, valueOf: (row: Row) => T | null | undefined) =>
	agreed(rows.map(valueOf), field);

/** A row that is there twice counts once, since a save can be repeated. */
function toTiers(rows: Rows): Price['tiers'] {
	const byBounds = groupBy(rows, (row) => `${row.fromTokens} ${row.upToTokens}`);
	const distinct = [...byBounds.values()].map((same) => {
		agreedOn(same, 'client_price_per_1k', (row) => row.pricePer1k);
		return same[0];
	});
	const tiers = orderTiers(distinct as Rows).map(({ upToTokens, pricePer1k }) => ({
		upToTokens,
		pricePer1k,
	}));
	return tiers as Price['tiers'];
}

function toPrice(rows: Rows): Price {
	const [{ provider, model, tokenType }] = rows;
	const tiers = toTiers(rows);
	const type = agreedOn(rows, 'price_type', (row) => row.type);
	if (type === 'flat' && tiers.length > 1) {
		throw new BillingError(
			'A flat price has several tiers',
			'Set price_type to volume or graduated.',
		);
	}
	return {
		provider,
		model,
		tokenType,
		costPer1k: agreedOn(rows, 'cost_per_1k', (row) => row.costPer1k) ?? ZERO,
		overheadPer1k: agreedOn(rows, 'overhead_per_1k', (row) => row.overheadPer1k) ?? ZERO,
		type: type ?? (tiers.length > 1 ? 'volume' : 'flat'),
		tiers,
	};
}

function toModel(id: string, rows: Rows): PricedModel {
	const prices = [...groupBy(rows, (row) => row.tokenType)].map(
		([tokenType, same]) =>
			[tokenType, at(`The ${tokenType} price of ${quote(id)}`, () => toPrice(same))] as const,
	);
	const thresholds = rows.map((row) => row.threshold);
	return {
		provider: rows[0].provider,
		id,
		aliases: [...new Set(rows.flatMap((row) => row.aliases))],
		longContextThreshold:
			at(`Model ${quote(id)}`, () => agreed(thresholds, 'long_context_threshold')) ?? null,
		prices: new Map(prices),
	};
}

/** Rows may map their own exchange rates, and then no one rate holds for the table. */
function usdRateOf(currency: string, rows: Row[]): Decimal | undefined {
	if (currency === 'USD') return new Decimal(1);
	const [rate, ...others] = rows.flatMap((row) => row.usdRate ?? []);
	return rate && others.every((other) => other.eq(rate)) ? rate : undefined;
}

function statedCostOf(models: PricedModel[]): PriceBook['statedCost'] {
	const model = models.find(({ id }) => id === STATED_COST_MODEL);
	const price = model?.prices.get(UNIT);
	return model && price && { price, forEveryModel: model.aliases.includes(EVERY_MODEL) };
}

/** Reads price rows, or the stored price table. Only model, token type and price must be given. */
export function readPriceBook(input: readonly object[]): PriceBook {
	const { currency, rows } = readPriceRows(input);
	const models = [...groupBy(rows, (row) => row.model)].map(([id, same]) => toModel(id, same));
	const usdRate = usdRateOf(currency, rows);
	const resolve = modelMatcher(models, usdRate);
	return {
		currency,
		usdRate,
		isEmpty: models.length === 0,
		models,
		prices: models.flatMap((model) => [...model.prices.values()]),
		statedCost: statedCostOf(models),
		resolve,
		match(name) {
			const found = resolve(name).models;
			return found.length === 1 ? found[0] : undefined;
		},
	};
}
