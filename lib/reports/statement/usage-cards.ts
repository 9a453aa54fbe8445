import { Decimal } from '../../decimal';
import { formatDay } from '../calendar';
import { formatExactMoney, formatMoney, formatNumber, inWords } from '../format';
import { type Markup, markup, type Part } from '../page/markup';
import { card, isolated, table } from '../page/parts';
import { LINE_PARTS } from './csv';
import type { Statement } from './statement';

/** Enough to show a single small call, and few enough to read. */
const SHOWN_DECIMALS = 4;

export const dayOf = (iso: string): string => formatDay(Date.parse(iso));

const moneyOf = (amount: Decimal | string, currency: string): string => {
	const shown = new Decimal(amount).toDecimalPlaces(SHOWN_DECIMALS);
	return shown.isZero() ? formatMoney(amount, currency) : formatExactMoney(shown, currency);
};

export function usageCard(statement: Statement, downloads: Part): Markup {
	const { usage, invoice_line: line, currency } = statement;
	const rows: Part[][] = usage.map(({ day, model, token_type, quantity, amount }) => [
		dayOf(day),
		isolated(model),
		inWords(token_type),
		quantity !== null && formatNumber(quantity),
		moneyOf(amount, currency),
	]);
	for (const [part, name] of LINE_PARTS) {
		if (!line || new Decimal(line[part]).toDecimalPlaces(SHOWN_DECIMALS).isZero()) continue;
		rows.push([name, '', '', '', moneyOf(line[part], currency)]);
	}
	const numbers = line?.invoice_numbers.join(', ');
	const total = line && [
		numbers ? `On invoice ${numbers}` : line.is_final ? 'Total' : 'Total so far',
		...['', '', ''],
		formatMoney(line.amount, currency),
	];
	const columns = { text: ['Day (UTC)', 'Model', 'Type'], numbers: ['Quantity', 'Amount'] };
	return card(
		'Usage',
		rows.length > 0
			? table({ caption: 'Usage by day', ...columns, rows, total: total ?? undefined })
			: markup`<p class="muted">Nothing was used in this period.</p>`,
		downloads,
	);
}

export function pricesCard({ prices, currency }: Statement): Part {
	const rows = prices.map(({ model, token_type, since, tiering, tiers }) => {
		const isChanged = prices.some(
			(one) => one.model === model && one.token_type === token_type && one.since < since,
		);
		const notes = [
			isChanged && `from ${dayOf(since)}`,
			tiering === 'volume' && 'the tier reached prices all usage',
		];
		const steps = tiers.map(({ up_to, price_per_1k }) => {
			const bound = up_to === null ? 'beyond that' : `up to ${formatNumber(up_to)}`;
			return markup`<div>${formatExactMoney(price_per_1k, currency)}${tiers.length > 1 && markup`<small>${bound}</small>`}</div>`;
		});
		return [
			markup`${isolated(model)}${notes.map((note) => note && markup`<small>${note}</small>`)}`,
			inWords(token_type),
			steps,
		];
	});
	const columns = { text: ['Model', 'Type'], numbers: ['Per 1,000'] };
	return rows.length > 0 && card('Prices', table({ caption: 'Prices', ...columns, rows }));
}

export function includedCard({ included }: Statement): Part {
	const rows = included.map(({ model, token_type, tokens, used }) => [
		markup`${model ? isolated(model) : 'Any model'} ${inWords(token_type)}`,
		formatNumber(used),
		formatNumber(tokens),
	]);
	const columns = { text: ['For'], numbers: ['Used', 'Included'] };
	return (
		rows.length > 0 &&
		card('Included tokens', table({ caption: 'Included tokens', ...columns, rows }))
	);
}
