import { groupBy, type Json } from '../collections';
import type { Decimal } from '../decimal';
import { badField, BillingError, quote } from '../errors';
import { currencySignOf, type DecimalMark, isBlank, parseDecimal } from '../tables';
import { type CostColumn, costColumn, modelCell } from './cost-columns';
import { parseCurrency } from './currency';
import { agreed, parseNames, parseModelId, parseText, parseThreshold } from './fields';
import {
	countsTokens,
	FEES,
	isLongContext,
	RATE_CLASSES,
	isTokenType,
	UNIT,
} from '../usage/rate-class';
import type { ModelCost } from './types';

const MAX_COST_PER_1K = 100;
/** A unit may be a GPU hour, which costs far more than a token. */
const MAX_UNIT_COST_PER_1K = 1e9;
/** For any other class, a cost of zero means that it has no price of its own. */
const MAY_BE_FREE = ['input', 'output', ...FEES, UNIT];

interface CostCell extends CostColumn {
	field: string;
	value: unknown;
}

export const costCells = (row: Json): CostCell[] =>
	Object.entries(row).flatMap(([field, value]) => {
		const column = isBlank(value) ? undefined : costColumn(field);
		return column ? { ...column, field, value } : [];
	});

function parseCost({ field, value, rateClass, perTokens }: CostCell, mark: DecimalMark): Decimal {
	const costPer1k = parseDecimal(value, field, mark).times(1000).div(perTokens);
	const max = countsTokens(rateClass) ? MAX_COST_PER_1K : MAX_UNIT_COST_PER_1K;
	if (costPer1k.gte(0) && costPer1k.lte(max)) return costPer1k;
	const hint =
		perTokens < 1e6 && costPer1k.gt(max)
			? ` If this is per million, name the column ${rateClass}_cost_per_1m.`
			: '';
	throw badField(field, value, 'is out of range', `A cost is from 0 to ${max} per 1K.${hint}`);
}

function readCosts(cells: CostCell[], mark: DecimalMark): Map<string, Decimal> {
	const costs = new Map<string, Decimal>();
	const byClass = groupBy(cells, (cell) => cell.rateClass);
	for (const rateClass of RATE_CLASSES.filter((name) => byClass.has(name))) {
		const given = byClass.get(rateClass)?.map((cell) => parseCost(cell, mark)) ?? [];
		const cost = agreed(given, `The ${rateClass} cost per 1K`);
		if (cost && (!cost.isZero() || MAY_BE_FREE.includes(rateClass))) costs.set(rateClass, cost);
	}
	return costs;
}

/** Filled columns that look like costs, and whose kind or unit cannot be told. */
const unreadColumns = (row: Json): string[] =>
	Object.keys(row).filter(
		(name) =>
			!isBlank(row[name]) &&
			!costColumn(name) &&
			(/cost|(?:cache|input|output).*(?:price|_per_)/.test(name) || isTokenType(name)),
	);

function checkComplete(costs: Map<string, Decimal>, row: Json): void {
	if (costs.has('input') || (costs.has(UNIT) && costs.size === 1)) return;
	const unread = unreadColumns(row).find((name) => name.startsWith('input'));
	if (unread) {
		throw new BillingError(
			`The column ${quote(unread)} does not say how many tokens the cost is for, in a unit that can be read`,
			'Name it input_cost_per_1k or input_cost_per_1m, and the other cost columns likewise.',
		);
	}
	const fix =
		'Give input_cost_per_1k or input_cost_per_1m, or only unit_cost_per_1k for something other than tokens.';
	throw badField('input_cost_per_1k', undefined, 'leaves the model without a cost', fix);
}

function warningsFor(
	row: Json,
	{ id, costsPer1k, longContextThreshold }: Omit<ModelCost, 'warnings'>,
): string[] {
	const warnings = unreadColumns(row).map(
		(name) =>
			`The column ${quote(name)} is not read. Cost columns are named like cache_cost_per_1k.`,
	);
	if (costsPer1k.has('input') && !costsPer1k.has('output') && !/embed/i.test(id)) {
		warnings.push(`${quote(id)} has no output cost, so its output tokens cannot be billed.`);
	}
	if (longContextThreshold === null && [...costsPer1k.keys()].some(isLongContext)) {
		warnings.push(
			`${quote(id)} has long-context costs but no long_context_threshold to apply them above.`,
		);
	}
	return warnings;
}

/** One row of a cost table, with normalised field names. */
export function parseCostRow(row: Json, mark: DecimalMark): ModelCost {
	const id = parseModelId(modelCell(row));
	const cells = costCells(row);
	const costsPer1k = readCosts(cells, mark);
	checkComplete(costsPer1k, row);
	const signs = cells.map(({ value }) => currencySignOf(value));
	const currencies = [
		isBlank(row.currency) ? undefined : parseCurrency(row.currency),
		...cells.map(({ currency }) => currency),
	];
	const cost = {
		provider: parseText(row.provider, 'provider'),
		id,
		aliases: parseNames(row.aliases, 'aliases'),
		longContextThreshold: parseThreshold(row.long_context_threshold),
		currency: agreed(currencies, 'The currency'),
		currencySign: agreed(signs, 'The currency sign'),
		costsPer1k,
	};
	return { ...cost, warnings: warningsFor(row, cost) };
}
