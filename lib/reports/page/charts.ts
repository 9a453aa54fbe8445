import { Decimal, ZERO } from '../../decimal';
import { formatTime } from '../calendar';
import { formatMoney, formatShortMoney } from '../format';
import type { DayFigures, Figures } from '../margins';
import { type Markup, markup } from './markup';

// Shapes are placed in percent, with no viewBox, so a chart fits any width and its text stays legible.

const MAX_GRID_STEPS = 4;
const BAR_SHARE_OF_SLOT = 0.68;

const percent = (value: number) => `${Number(value.toFixed(2))}%`;

export const largestOf = (figures: Figures[]): Decimal =>
	figures.reduce((most, { revenue, cost }) => Decimal.max(most, revenue, cost), ZERO);

/** A bar is the cost and then the margin. Where cost is the greater, its end is the loss. */
function segmentsOf({ revenue, cost }: Figures, full: Decimal) {
	if (full.isZero()) return [];
	const place = (amount: Decimal) => amount.times(100).div(full).toNumber();
	const [low, high] = [place(Decimal.min(revenue, cost)), place(Decimal.max(revenue, cost))];
	return [
		{ kind: 'cost', from: 0, to: low },
		{ kind: revenue.gte(cost) ? 'margin' : 'loss', from: low, to: high },
	].filter(({ from, to }) => to > from);
}

/** The bar of a table's row. The row gives the same figures as text. */
export const rowBar = (figures: Figures, full: Decimal): Markup =>
	markup`<svg class="bar" aria-hidden="true">${segmentsOf(figures, full).map(
		({ kind, from, to }) =>
			markup`<rect class="${kind}" x="${percent(from)}" width="${percent(to - from)}" height="100%"/>`,
	)}</svg>`;

/** Round amounts from zero to at least `largest`. */
function gridOf(largest: Decimal): Decimal[] {
	if (largest.isZero()) return [ZERO];
	const least = largest.div(MAX_GRID_STEPS);
	const power = Decimal.pow(10, least.e);
	const step = power.times([1, 2, 2.5, 5].find((factor) => power.times(factor).gte(least)) ?? 10);
	const steps = largest.div(step).ceil().toNumber();
	return Array.from({ length: steps + 1 }, (_, index) => step.times(index));
}

function gridLine(amount: Decimal, index: number, steps: number, currency: string): Markup {
	const y = percent(100 - (100 * index) / Math.max(1, steps));
	return markup`<line x2="100%" y1="${y}" y2="${y}"/>
		<text x="-8" y="${y}" dy="4" text-anchor="end">${formatShortMoney(amount, currency)}</text>`;
}

function column(day: DayFigures, index: number, slot: number, full: Decimal, currency: string) {
	const money = (amount: Decimal) => formatMoney(amount, currency);
	const date = formatTime(day.timeMs, 'd LLL');
	const x = percent(slot * (index + (1 - BAR_SHARE_OF_SLOT) / 2));
	const width = percent(slot * BAR_SHARE_OF_SLOT);
	return markup`<g>
		<title>${date}: revenue ${money(day.revenue)}, cost ${money(day.cost)}, margin ${money(day.margin)}</title>
		${segmentsOf(day, full).map(
			({ kind, from, to }) =>
				markup`<rect class="${kind}" x="${x}" width="${width}" y="${percent(100 - to)}" height="${percent(to - from)}"/>`,
		)}</g>
		${index % 7 === 0 && markup`<text x="${percent(slot * (index + 0.5))}" y="100%" dy="20" text-anchor="middle">${date}</text>`}`;
}

export function dayChart(days: DayFigures[], currency: string): Markup {
	const grid = gridOf(largestOf(days));
	const full = grid.at(-1) ?? ZERO;
	return markup`<div class="chart">
		<svg role="img" aria-label="Cost and margin for each day, in ${currency}. The table below gives the figures.">
		${grid.map((amount, index) => gridLine(amount, index, grid.length - 1, currency))}
		${days.map((day, index) => column(day, index, 100 / days.length, full, currency))}
		</svg></div>`;
}

export const legend = (days: Figures[]): Markup =>
	markup`<ul class="legend"><li>Revenue =</li><li class="cost">Cost</li><li>+</li><li class="margin">Margin</li>
		${days.some(({ margin }) => margin.lt(0)) && markup`<li>−</li><li class="loss">Loss</li>`}</ul>`;
