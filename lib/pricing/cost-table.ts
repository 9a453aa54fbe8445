import { groupBy, type Json } from '../collections';
import { badField, BillingError } from '../errors';
import { detectDecimalMark } from '../tables';
import { isMakersOwn } from './catalogue';
import { modelCell } from './cost-columns';
import { costCells, parseCostRow } from './cost-row';
import { at, parseModelId, parseNames } from './fields';
import { isNamed } from './model-names';
import { readableValues, readRow, type RowResult, type SourceRow, successes } from './source-rows';
import type { ModelCost } from './types';

const MAX_COST_ROWS = 10_000;

export type CostEntry = RowResult<ModelCost>;

/** An own row takes over the names of the catalogue model that it replaces. */
function withNamesFrom(catalogue: ModelCost[], cost: ModelCost): ModelCost {
	const names = catalogue
		.filter((listed) => isNamed(listed, cost.id))
		.flatMap(({ id, aliases }) => [id, ...aliases]);
	return {
		...cost,
		aliases: [...new Set([...cost.aliases, ...names])].filter((name) => name !== cost.id),
	};
}

/** A model is replaced whole, and even by a row with a fault, so that its listed costs never slip in. */
function notReplaced(catalogue: ModelCost[], rows: SourceRow[]): CostEntry[] {
	const ownIds = readableValues(rows).map(modelCell);
	return catalogue
		.filter((listed) => !ownIds.some((id) => isNamed(listed, String(id))))
		.map((result) => ({
			row: {
				item: 0,
				place: 'Catalogue',
				values: { provider: result.provider, model_id: result.id },
			},
			result,
		}));
}

const contentOf = ({ aliases, longContextThreshold, costsPer1k }: ModelCost) =>
	JSON.stringify([aliases, longContextThreshold, [...costsPer1k]]);

/** Where picked models share an ID and differ, the maker's keeps it and a host's takes a prefix. */
export function withDistinctIds(picked: ModelCost[]): ModelCost[] {
	const byId = groupBy(picked, ({ id }) => id);
	return picked.flatMap((cost) => {
		const same = byId.get(cost.id) ?? [cost];
		if (same.length === 1 || isMakersOwn(cost)) return cost;
		if (new Set(same.map(contentOf)).size === 1) return same.some(isMakersOwn) ? [] : cost;
		return { ...cost, id: `${cost.provider}/${cost.id}` };
	});
}

/** Adds the names that the user typed for models of the table. */
export function withAliases(entries: CostEntry[], typed: Json[]): CostEntry[] {
	const costs = successes(entries);
	const added = new Map<ModelCost, string[]>();
	typed.forEach((row, index) =>
		at(`Model alias ${index + 1}`, () => {
			const id = parseModelId(row.model_id);
			const cost = costs.find((one) => one.id === id) ?? costs.find((one) => isNamed(one, id));
			// A model whose row has a fault is reported by that row.
			if (!cost && costs.length === entries.length)
				throw badField('Model ID', id, 'is not in the price table', 'Use the ID of a model there.');
			if (cost) added.set(cost, [...(added.get(cost) ?? []), ...parseNames(row.names, 'Names')]);
		}),
	);
	return entries.map(({ row, result }) => {
		if (result instanceof BillingError || !added.has(result)) return { row, result };
		const aliases = [...new Set([...result.aliases, ...(added.get(result) ?? [])])];
		return { row, result: { ...result, aliases } };
	});
}

/** The user's own rows, then the catalogue models that they leave. */
export function readCostTable(rows: SourceRow[], catalogue: ModelCost[]): CostEntry[] {
	if (rows.length > MAX_COST_ROWS) {
		throw new BillingError(
			`There are ${rows.length} cost rows, and the limit is ${MAX_COST_ROWS}`,
			'Keep only the models that you sell.',
		);
	}
	const cells = readableValues(rows).flatMap(costCells);
	const mark = detectDecimalMark(cells.map(({ value }) => value));
	const own = rows.map((row) =>
		readRow(row, (values) => withNamesFrom(catalogue, parseCostRow(values, mark))),
	);
	return [...own, ...notReplaced(catalogue, rows)];
}
