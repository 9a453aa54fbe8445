import type { Json } from '../collections';
import { type Decimal, ZERO } from '../decimal';
import { badField, BillingError, quote } from '../errors';
import { isBlank, parseInRange } from '../tables';
import { parseCurrency } from './currency';
import { type Exchange, parseExchangeRate } from './exchange';
import { at, parseModelId, parsePriceType } from './fields';
import { parseRateClass } from '../usage/rate-class';
import { parseIncrement, type Rounding } from './rounding';
import { orderTiers, parseTierBounds } from './tier-bounds';
import type { PriceType } from './types';

const MARKUP_RANGE = [0, 10] as const;
const MAX_TIERS = 50;
/** The most that Stripe can hold of a price per 1K in a currency without minor units. */
const OVERHEAD_DECIMALS = 9;
export const ALL_TOKEN_TYPES = 'all';

export interface MarkupOverride {
	model: string;
	tokenType: string;
	markup: Decimal;
}

interface DiscountTier {
	upToTokens: number | null;
	discountPct: Decimal;
}

export interface PriceSettings {
	exchange: Exchange;
	markup: Decimal;
	overrides: MarkupOverride[];
	overheadPer1k: Decimal;
	type: PriceType;
	tiers: DiscountTier[];
	rounding: Rounding;
	/** Whether costs and prices keep only the decimals that Stripe holds. */
	fitsStripe: boolean;
}

/** Settings as they were typed, under the names of the node's parameters and options. */
export interface RawSettings extends Json {
	overrides: Json[];
	tiers: Json[];
	fitsStripe?: boolean;
}

function parseExchange(raw: Json, currency: string): Exchange {
	const named = isBlank(raw.costCurrency)
		? undefined
		: parseCurrency(raw.costCurrency, 'Cost Currency');
	if (isBlank(raw.exchangeRate)) return { currency, costCurrency: named ?? currency };
	const rate = parseExchangeRate(raw.exchangeRate);
	const costCurrency = named ?? 'USD';
	if (costCurrency !== currency || rate.eq(1)) return { currency, costCurrency, rate };
	const problem = `has nothing to convert, since costs and prices are both in ${currency}`;
	throw badField(
		'Exchange Rate',
		raw.exchangeRate,
		problem,
		'Set Currency or Cost Currency, or remove the rate.',
	);
}

function parseOverhead(raw: Json): Decimal {
	const optional = (value: unknown, field: string, max: number) =>
		isBlank(value) ? ZERO : parseInRange(value, field, [0, max]);
	const direct = optional(raw.overheadPer1k, 'Overhead per 1K Tokens', 10);
	const perRequest = optional(raw.gatewayCostPerRequest, 'Gateway Cost per Request', 5);
	if (perRequest.isZero()) return direct;
	if (!direct.isZero()) {
		throw new BillingError(
			'Overhead is set both per 1K tokens and per request',
			'Keep one of the two options.',
		);
	}
	const tokens = parseInRange(
		raw.averageTokensPerRequest,
		'Average Tokens per Request',
		[50, 200_000],
	);
	return perRequest.times(1000).div(tokens).toDecimalPlaces(OVERHEAD_DECIMALS);
}

function parseOverrides(rows: Json[]): MarkupOverride[] {
	const seen = new Set<string>();
	return rows.map((row, index) =>
		at(`Markup override ${index + 1}`, () => {
			const model = parseModelId(row.model_id);
			const forAll = isBlank(row.token_type) || row.token_type === ALL_TOKEN_TYPES;
			const tokenType = forAll ? ALL_TOKEN_TYPES : parseRateClass(row.token_type);
			const key = `${tokenType} ${model.toLowerCase()}`;
			if (seen.has(key))
				throw new BillingError(
					`${quote(model)} already has one for ${tokenType} tokens`,
					'Keep one.',
				);
			seen.add(key);
			return { model, tokenType, markup: parseInRange(row.markup, 'markup', MARKUP_RANGE) };
		}),
	);
}

function parseTiers(rows: Json[]): DiscountTier[] {
	if (rows.length > MAX_TIERS)
		throw new BillingError(`There are over ${MAX_TIERS} tiers`, 'Use fewer.');
	const [first, ...rest] = rows.map((row, index) =>
		at(`Tier ${index + 1}`, () => ({
			...parseTierBounds(row.tier_start_1k, row.tier_end_1k),
			discountPct: isBlank(row.discount_pct)
				? ZERO
				: parseInRange(row.discount_pct, 'discount_pct', [0, 100]),
		})),
	);
	return first
		? at('Tiers', () => orderTiers([first, ...rest]))
		: [{ upToTokens: null, discountPct: ZERO }];
}

export function parseSettings(raw: RawSettings): PriceSettings {
	const type = parsePriceType(raw.tiering, 'Tiering');
	const guard =
		raw.roundingGuard === 'stop' || raw.roundingGuard === 'allow' ? raw.roundingGuard : 'refine';
	return {
		exchange: parseExchange(raw, parseCurrency(raw.currency, 'Currency')),
		markup: parseInRange(raw.globalMarkup, 'Global Markup', MARKUP_RANGE),
		overrides: parseOverrides(raw.overrides),
		overheadPer1k: parseOverhead(raw),
		type,
		tiers: parseTiers(type === 'flat' ? [] : raw.tiers),
		rounding: { increment: parseIncrement(raw.roundingIncrement), guard },
		fitsStripe: raw.fitsStripe === true,
	};
}
