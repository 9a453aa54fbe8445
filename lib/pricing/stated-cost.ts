import { Decimal } from '../decimal';
import { badField } from '../errors';
import { UNIT } from '../usage/rate-class';
import type { Price, PriceBook } from './book-types';
import { RATE_WARNINGS } from './rate-warnings';
import { addWarning, lineFor, type RatedLine } from './rated-line';
import type { ModelCost } from './types';

/** The price that puts a markup on what a gateway states. Its unit is a billionth of a USD. */
export const STATED_COST_MODEL = 'gateway-usage';
const UNITS_PER_USD = 1e9;

/** As an alias of that price, it takes the usage of models with prices of their own too. */
export const EVERY_MODEL = '*';

/** A stated cost is divided into this many shares among a record's lines. */
const SHARES = 1e6;
/** Gateways compute in floats. A stated cost this near to the table's, as a share, is the same. */
const FLOAT_NOISE = 1e-14;

const MARKUP_BASES = ['table', 'tableThenStated', 'stated'];

/** The cost row that a choice of what the markup applies to adds, if any. */
export function statedCostRows(markupBase: unknown): ModelCost[] {
	if (!MARKUP_BASES.includes(String(markupBase))) {
		const fix = `Use one of ${MARKUP_BASES.join(', ')}.`;
		throw badField('Markup Applies To', markupBase, 'is unknown', fix);
	}
	if (markupBase === 'table') return [];
	return [
		{
			provider: '',
			id: STATED_COST_MODEL,
			aliases: markupBase === 'stated' ? [EVERY_MODEL] : [],
			longContextThreshold: null,
			currency: 'USD',
			costsPer1k: new Map([[UNIT, new Decimal(1000).div(UNITS_PER_USD)]]),
			warnings: [],
		},
	];
}

/** A meter takes whole numbers, so the cost is rounded to a unit. */
export const statedCostLine = (price: Price, statedUsd: Decimal, model: string): RatedLine => ({
	...lineFor(price, statedUsd.times(UNITS_PER_USD).round()),
	label: model,
});

/** Only shares and comparisons use these floats, which are several times quicker than decimals. */
const roughly = (quantity: Decimal, per1k: Decimal) =>
	(quantity.toNumber() * per1k.toNumber()) / 1000;

/** A free tier is an allowance, and says nothing of whether the price covers the cost. */
const atDearestTier = ({ quantity, price }: RatedLine) =>
	Math.max(...price.tiers.map(({ pricePer1k }) => roughly(quantity, pricePer1k)));

const added = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);

/** Spreads a stated cost over the lines in proportion to their own, so that they add up to it. */
export function applyStatedCost(lines: RatedLine[], statedUsd: Decimal, book: PriceBook): void {
	const [first] = lines;
	if (!first) return;
	if (!book.usdRate) return addWarning(first, RATE_WARNINGS.noUsdRate(book.currency));
	const stated = book.currency === 'USD' ? statedUsd : statedUsd.times(book.usdRate);
	const weights = lines.map(
		(line) => line.cost?.toNumber() ?? roughly(line.quantity, line.price.costPer1k),
	);
	const total = added(weights);
	const excess = stated.toNumber() - total;
	if (Math.abs(excess) <= total * FLOAT_NOISE) return;
	let rest = stated;
	lines.forEach((line, index) => {
		const share = total === 0 ? 1 / lines.length : (weights[index] ?? 0) / total;
		// Shares are rounded down, so that the rest is never negative.
		if (index < lines.length - 1) {
			line.cost = stated.times(Math.floor(share * SHARES) / SHARES);
			rest = rest.minus(line.cost);
		} else line.cost = rest;
	});
	if (excess > 0 && total + excess > added(lines.map(atDearestTier)))
		addWarning(first, RATE_WARNINGS.belowStatedCost(first.model));
}
