import { groupBy } from '../collections';
import { type Decimal, ZERO } from '../decimal';
import { BillingError, quote } from '../errors';
import { agreed, at } from './fields';
import { modelMatcher } from './model-match';
import { type ParsedPriceRow as Row, readPriceRows } from './price-rows';
import { orderTiers } from './tier-bounds';
import type { Tier } from './tiers';
import type { PriceType } from './types';

/** What one rate class of one model costs and sells for. */
export interface Price {
	provider: string;
	model: string;
	tokenType: string;
	costPer1k: Decimal;
	overheadPer1k: Decimal;
	type: PriceType;
	/** In rising order. The last is unbounded, and a flat price has only that one. */
	tiers: [Tier, ...Tier[]];
}

export interface PricedModel {
	id: string;
	aliases: string[];
	longContextThreshold: number | null;
	/** By rate class. */
	prices: Map<string, Price>;
}

export interface PriceBook {
	/** ISO 4217, upper case. */
	currency: string;
	isEmpty: boolean;
	prices: Price[];
	/** The one model that a name means, if there is exactly one. */
	match(model: string): PricedModel | undefined;
	/** Every model that a name may mean. */
	candidates(model: string): PricedModel[];
}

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

function toModel(id: string, rows: Row[]): PricedModel {
	const prices = [...groupBy(rows, (row) => row.tokenType)].map(
		([tokenType, same]) =>
			[tokenType, at(`The ${tokenType} price of ${quote(id)}`, () => toPrice(same))] as const,
	);
	const thresholds = rows.map((row) => row.threshold);
	return {
		id,
		aliases: [...new Set(rows.flatMap((row) => row.aliases))],
		longContextThreshold:
			at(`Model ${quote(id)}`, () => agreed(thresholds, 'long_context_threshold')) ?? null,
		prices: new Map(prices),
	};
}

/** Reads price rows, or the stored price table. Only model, token type and price must be given. */
export function readPriceBook(input: readonly object[]): PriceBook {
	const { currency, rows } = readPriceRows(input);
	const models = [...groupBy(rows, (row) => row.model)].map(([id, same]) => toModel(id, same));
	const candidates = modelMatcher(models);
	return {
		currency,
		isEmpty: models.length === 0,
		prices: models.flatMap((model) => [...model.prices.values()]),
		candidates,
		match(name) {
			const found = candidates(name);
			return found.length === 1 ? found[0] : undefined;
		},
	};
}
