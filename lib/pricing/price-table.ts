import { uniqueBy } from '../collections';
import { Decimal, ZERO } from '../decimal';
import { BillingError, quote } from '../errors';
import type { CostEntry } from './cost-table';
import { currencyOf, rateFrom, signWarnings } from './exchange';
import { at } from './fields';
import { marginPct } from './margin';
import { markupFor, unusedOverrideWarnings } from './markup';
import { UNIT } from '../usage/rate-class';
import { withoutRepeats } from './repeats';
import { roundPrice, toStripePrecision } from './rounding';
import type { PriceSettings } from './settings';
import { readRow, type RowResult, successes } from './source-rows';
import { tierColumns } from './tier-bounds';
import type { ModelCost, PriceRow } from './types';

const MAX_PRICE_ROWS = 100_000;
/** No model costs this much per 1K in one of these currencies, and most do per 1M. */
const SUSPECT_COST_PER_1K = 1;
const DOLLAR_SIZED = ['USD', 'EUR', 'GBP', 'CHF', 'CAD', 'AUD', 'NZD', 'SGD'];

function rowsForClass(
	cost: ModelCost,
	rateClass: string,
	exactCostPer1k: Decimal,
	settings: PriceSettings,
): PriceRow[] {
	const { type, tiers, rounding, exchange } = settings;
	const fit = (per1k: Decimal) =>
		settings.fitsStripe ? toStripePrecision(per1k, exchange.currency) : per1k;
	// A converted cost is cut before the markup, so that a whole markup stays exact.
	const costPer1k = fit(exactCostPer1k);
	const markup = markupFor(cost, rateClass, settings);
	const overhead = rateClass === UNIT ? ZERO : settings.overheadPer1k;
	const fullCost = costPer1k.plus(overhead);
	const listPrice = costPer1k.times(markup).plus(overhead);

	return tiers.map(({ discountPct }, index) => {
		const name = `${quote(cost.id)} ${rateClass}${tiers.length > 1 ? `, tier ${index + 1}` : ''}`;
		const exact = fit(listPrice.times(new Decimal(100).minus(discountPct)).div(100));
		const { price, warning } = at(name, () => roundPrice(exact, [costPer1k, fullCost], rounding));
		const margin = price.minus(fullCost);
		const warnings = [
			warning,
			listPrice.isZero() && 'The price is zero, so this usage is free.',
			margin.lt(0) && `The margin is negative: ${price} is charged for what costs ${fullCost}.`,
		];
		return {
			provider: cost.provider,
			model_id: cost.id,
			token_type: rateClass,
			client_price_per_1k: price.toFixed(),
			currency: exchange.currency,
			cost_per_1k: costPer1k.toFixed(),
			overhead_per_1k: overhead.toFixed(),
			markup: markup.toFixed(),
			gross_margin_per_1k: margin.toFixed(),
			gross_margin_pct: marginPct(margin, price),
			price_type: type,
			...tierColumns(settings, index),
			discount_pct: discountPct.toFixed(),
			aliases: cost.aliases.join(','),
			long_context_threshold: cost.longContextThreshold,
			warnings: warnings.flatMap((text) => (text ? `${name}: ${text}` : [])),
		};
	});
}

function unitWarnings({ id, costsPer1k }: ModelCost, currency: string): string[] {
	const suspect = [...costsPer1k].find(
		([rateClass, cost]) => rateClass !== UNIT && cost.gte(SUSPECT_COST_PER_1K),
	);
	if (!suspect || !DOLLAR_SIZED.includes(currency)) return [];
	const [rateClass, cost] = suspect;
	return [
		`${quote(id)} costs ${cost} ${currency} per 1K ${rateClass} tokens, which looks like a per-1M figure. If it is, give it as ${rateClass}_cost_per_1m.`,
	];
}

function priceModel(cost: ModelCost, settings: PriceSettings): PriceRow[] {
	const currency = currencyOf(cost, settings.exchange);
	const rate = at(`Model ${quote(cost.id)}`, () => rateFrom(currency, settings.exchange));
	const shared = [
		...cost.warnings,
		...signWarnings(cost, currency),
		...unitWarnings(cost, currency),
	];
	return [...cost.costsPer1k]
		.flatMap(([rateClass, costPer1k]) =>
			rowsForClass(cost, rateClass, costPer1k.times(rate), settings),
		)
		.map((row) => ({ ...row, warnings: [...shared, ...row.warnings] }));
}

export interface PriceTable {
	/** For each cost row, all its prices or none. */
	entries: RowResult<PriceRow[]>[];
	warnings: string[];
}

/** `settingsFor` gives the settings of an input item, since an expression can vary them. */
export function computePriceTable(
	costEntries: CostEntry[],
	settingsFor: (item: number) => PriceSettings,
): PriceTable {
	const used = new Set<PriceSettings>();
	let size = 0;
	const priced = costEntries.map(({ row, result }) => {
		if (size > MAX_PRICE_ROWS) {
			throw new BillingError(
				`The price table has over ${MAX_PRICE_ROWS} rows`,
				'Use fewer models or tiers.',
			);
		}
		if (result instanceof BillingError) return { row, result };
		return readRow(row, () => {
			const settings = settingsFor(row.item);
			used.add(settings);
			size += result.costsPer1k.size * settings.tiers.length;
			return priceModel(result, settings);
		});
	});
	const entries = withoutRepeats(priced);
	const costs = successes(costEntries);
	const overrides = uniqueBy(
		[...used].flatMap((settings) => settings.overrides),
		({ model, tokenType }) => `${tokenType} ${model}`,
	);
	// What is wrong with a cost comes before what rounding did, since only a few warnings are shown.
	const warnings = [
		...unusedOverrideWarnings(costs, overrides),
		...costs.flatMap((cost) => cost.warnings),
		...successes(entries)
			.flat()
			.flatMap((row) => row.warnings),
	];
	return { entries, warnings };
}
