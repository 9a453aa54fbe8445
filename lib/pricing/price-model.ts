import { Decimal, ZERO } from '../decimal';
import { quote } from '../errors';
import { countsTokens, UNIT } from '../usage/rate-class';
import { currencyOf, rateFrom, signWarnings, usdRateColumn } from './exchange';
import { at } from './fields';
import { marginPct } from './margin';
import { markupFor } from './markup';
import { roundPrice, toStripePrecision } from './rounding';
import type { PriceSettings } from './settings';
import { STATED_COST_MODEL } from './stated-cost';
import { tierColumns } from './tier-bounds';
import type { ModelCost, PriceRow } from './types';

/** No model costs this much per 1K in one of these currencies, and most do per 1M. */
const SUSPECT_COST_PER_1K = 1;
const DOLLAR_SIZED = ['USD', 'EUR', 'GBP', 'CHF', 'CAD', 'AUD', 'NZD', 'SGD'];

const UNTIERED: Partial<PriceSettings> = {
	type: 'flat',
	tiers: [{ upToTokens: null, discountPct: ZERO }],
};

/** Tiers are bounded in tokens and increments are sized for them, so neither suits every price. */
function settingsOf({ id }: ModelCost, rateClass: string, settings: PriceSettings): PriceSettings {
	if (id === STATED_COST_MODEL)
		return { ...settings, ...UNTIERED, rounding: { ...settings.rounding, increment: null } };
	return countsTokens(rateClass) || rateClass === UNIT ? settings : { ...settings, ...UNTIERED };
}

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
	const overhead = countsTokens(rateClass) ? settings.overheadPer1k : ZERO;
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
			...usdRateColumn(
				exchange.currency,
				exchange.costCurrency === 'USD' ? exchange.rate : undefined,
			),
			warnings: warnings.flatMap((text) => (text ? `${name}: ${text}` : [])),
		};
	});
}

function unitWarnings({ id, costsPer1k }: ModelCost, currency: string): string[] {
	const suspect = [...costsPer1k].find(
		([rateClass, cost]) => countsTokens(rateClass) && cost.gte(SUSPECT_COST_PER_1K),
	);
	if (!suspect || !DOLLAR_SIZED.includes(currency)) return [];
	const [rateClass, cost] = suspect;
	return [
		`${quote(id)} costs ${cost} ${currency} per 1K ${rateClass} tokens, which looks like a per-1M figure. If it is, give it as ${rateClass}_cost_per_1m.`,
	];
}

/** One row for each of a model's rate classes and tiers. */
export function priceModel(cost: ModelCost, settings: PriceSettings): PriceRow[] {
	const currency = currencyOf(cost, settings.exchange);
	const rate = at(`Model ${quote(cost.id)}`, () => rateFrom(currency, settings.exchange));
	const shared = [
		...cost.warnings,
		...signWarnings(cost, currency),
		...unitWarnings(cost, currency),
	];
	return [...cost.costsPer1k]
		.flatMap(([rateClass, costPer1k]) =>
			rowsForClass(cost, rateClass, costPer1k.times(rate), settingsOf(cost, rateClass, settings)),
		)
		.map((row) => ({ ...row, warnings: [...shared, ...row.warnings] }));
}
