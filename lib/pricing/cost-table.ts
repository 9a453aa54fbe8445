import { groupBy } from '../collections';
import { BillingError, quote } from '../errors';
import { detectDecimalMark } from '../tables';
import { modelCell } from './cost-columns';
import { costCells, parseCostRow } from './cost-row';
import { readableValues, readRow, type RowResult, type SourceRow, successes } from './source-rows';
import type { ModelCost } from './types';

const MAX_COST_ROWS = 10_000;

export type CostEntry = RowResult<ModelCost>;

const contentOf = ({ costsPer1k, currency, longContextThreshold, aliases }: ModelCost) =>
	JSON.stringify([[...costsPer1k], currency, longContextThreshold, aliases]);

/** Usage names only the model, so two different rows for one leave no way to choose. */
function withoutRepeats(entries: CostEntry[]): CostEntry[] {
	const byId = groupBy(successes(entries), ({ id }) => id);
	const disputed = new Set(
		[...byId].filter(([, same]) => new Set(same.map(contentOf)).size > 1).map(([id]) => id),
	);
	return entries.flatMap(({ row, result }) => {
		if (result instanceof BillingError) return { row, result };
		if (!disputed.has(result.id)) return byId.get(result.id)?.[0] === result ? { row, result } : [];
		return readRow<ModelCost>(row, () => {
			const message = `Model ${quote(result.id)} is listed more than once, and the rows differ`;
			throw new BillingError(message, 'Keep one row, or give each its own model_id.');
		});
	});
}

const namesOf = ({ id, aliases }: ModelCost) => [id, ...aliases];

const isNamed = (listed: ModelCost, id: unknown) =>
	namesOf(listed).some((name) => name.toLowerCase() === String(id).toLowerCase());

/** An own row takes over the names of the catalogue model that it replaces. */
function withNamesFrom(catalogue: ModelCost[], cost: ModelCost): ModelCost {
	const names = catalogue.filter((listed) => isNamed(listed, cost.id)).flatMap(namesOf);
	return {
		...cost,
		aliases: [...new Set([...cost.aliases, ...names])].filter((name) => name !== cost.id),
	};
}

/** A model is replaced whole, and even by a row with a fault, so that its listed costs never slip in. */
function notReplaced(catalogue: ModelCost[], rows: SourceRow[]): CostEntry[] {
	const ownIds = readableValues(rows).map(modelCell);
	return catalogue
		.filter((listed) => !ownIds.some((id) => isNamed(listed, id)))
		.map((result) => ({
			row: {
				item: 0,
				place: 'Catalogue',
				values: { provider: result.provider, model_id: result.id },
			},
			result,
		}));
}

/** One entry for each model: the user's own rows, then the catalogue models that they leave. */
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
	return withoutRepeats([...own, ...notReplaced(catalogue, rows)]);
}
