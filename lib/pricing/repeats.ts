import { groupBy } from '../collections';
import { BillingError, quote } from '../errors';
import { readRow, type RowResult, successes } from './source-rows';
import type { PriceRow } from './types';

type Entry = RowResult<PriceRow[]>;

const modelOf = (prices: PriceRow[]) => prices[0]?.model_id;

const contentOf = (prices: PriceRow[]) =>
	JSON.stringify(prices.map(({ provider, warnings, ...price }) => price));

/**
 * Usage names only the model, so two rows that give it different prices leave no way to choose.
 * Prices are compared, and not costs, because each row can map its own markup.
 */
export function withoutRepeats(entries: Entry[]): Entry[] {
	const groups = [...groupBy(successes(entries), modelOf).values()];
	const firsts = new Set(groups.map(([first]) => first));
	const disputed = new Set(groups.filter((same) => new Set(same.map(contentOf)).size > 1).flat());
	return entries.flatMap(({ row, result }) => {
		if (result instanceof BillingError) return { row, result };
		if (!disputed.has(result)) return firsts.has(result) ? { row, result } : [];
		return readRow<PriceRow[]>(row, () => {
			const message = `Model ${quote(modelOf(result))} is listed more than once, and the rows differ`;
			throw new BillingError(message, 'Keep one row, or give each its own model_id.');
		});
	});
}
