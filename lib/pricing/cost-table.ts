import { BillingError } from '../errors';
import { detectDecimalMark } from '../tables';
import { modelCell } from './cost-columns';
import { costCells, parseCostRow } from './cost-row';
import { isNamed } from './model-match';
import { readableValues, readRow, type RowResult, type SourceRow } from './source-rows';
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
