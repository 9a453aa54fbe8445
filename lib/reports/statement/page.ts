import { sum } from '../../decimal';
import { isStripeCustomer } from '../../ledger/books/directory';
import { countsTokens } from '../../usage/rate-class';
import { formatMinute } from '../calendar';
import { formatMoney, formatNumber } from '../format';
import { button, link } from '../page/controls';
import { documentOf } from '../page/document';
import { markup, type Part } from '../page/markup';
import { isolated, message, type Tile, tiles, type Tone } from '../page/parts';
import { form, invoicesCard, paymentsCard, topUpCard } from './money-cards';
import type { Statement } from './statement';
import { dayOf, includedCard, pricesCard, usageCard } from './usage-cards';

const spanOf = ({ start, end }: Statement['period']) => `${dayOf(start)} to ${dayOf(end)}`;

function tilesOf({
	balance,
	currency,
	usage,
	invoice_line: line,
	monthly_fee,
	period,
}: Statement): Tile[] {
	const tokens = sum(
		usage.filter((row) => countsTokens(row.token_type)).map((row) => row.quantity ?? 0),
	);
	const all: Array<Tile | false> = [
		balance !== null && {
			name: 'Balance',
			value: formatMoney(balance, currency),
			isLoss: sum([balance]).lte(0),
		},
		{ name: 'Usage', value: line ? formatMoney(line.usage, currency) : 'Free' },
		{ name: 'Tokens', value: formatNumber(tokens) },
		monthly_fee !== '0' && balance === null
			? { name: 'Monthly fee', value: formatMoney(monthly_fee, currency) }
			: { name: line?.is_final ? 'Period ended' : 'Period ends', value: dayOf(period.end) },
	];
	return all.filter((tile) => tile !== false);
}

export function statementPage(statement: Statement, token: string, notice?: Part): string {
	const { product, name, customer, period, periods, as_of } = statement;
	const query = {
		token,
		period: periods.length > 0 && statement.invoice_line ? period.start : undefined,
	};
	const downloads = ['csv', 'json'].map((format) =>
		link({ ...query, format }, format.toUpperCase(), 'button quiet'),
	);
	const others = periods
		.filter(({ start }) => start !== period.start)
		.map((one) => link({ token, period: one.start }, spanOf(one), 'button'));
	const portal =
		isStripeCustomer(customer) &&
		form(token, 'portal', button('Open invoices and cards in Stripe'));
	return documentOf(
		`${product}: statement`,
		markup`<header><h1>${isolated(product)} statement</h1>
			<p>${isolated(name || customer)} · ${spanOf(period)} · as of ${formatMinute(Date.parse(as_of))}</p></header>
			<main>${notice}${tiles(tilesOf(statement))}${topUpCard(statement, token)}
			${usageCard(statement, markup`<div class="actions">${downloads}</div>`)}
			${others.length > 0 && markup`<nav class="actions" aria-label="Other periods"><small>Other periods</small>${others}</nav>`}
			<div class="pair"><div class="stack">${invoicesCard(statement, portal)}${paymentsCard(statement)}</div>
			<div class="stack">${pricesCard(statement)}${includedCard(statement)}</div></div></main>`,
	);
}

export const noticePage = (title: string, tone: Tone, text: string, next?: Part): string =>
	documentOf(
		title,
		markup`<header><h1>${title}</h1></header><main>${message(tone, text)}${next && markup`<div class="actions">${next}</div>`}</main>`,
	);
