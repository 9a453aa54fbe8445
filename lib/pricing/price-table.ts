import { uniqueBy } from '../collections';
import { BillingError } from '../errors';
import type { CostEntry } from './cost-table';
import { unusedOverrideWarnings } from './markup';
import { priceModel } from './price-model';
import { withoutRepeats } from './repeats';
import type { PriceSettings } from './settings';
import { readRow, type RowResult, successes } from './source-rows';
import type { PriceRow } from './types';

const MAX_PRICE_ROWS = 100_000;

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
