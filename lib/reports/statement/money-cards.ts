import type { Movement } from '../../ledger/books/wallet';
import { formatMoney } from '../format';
import { button, hidden, hrefOf, input } from '../page/controls';
import { type Markup, markup, type Part } from '../page/markup';
import { badge, card, fold, message, table } from '../page/parts';
import type { Statement } from './statement';
import { dayOf } from './usage-cards';

const MOVEMENTS: Record<Movement['kind'], string> = {
	top_up: 'Top-up',
	automatic_top_up: 'Automatic top-up',
	taken_back: 'Refund or dispute',
	given_back: 'Credit restored',
};

const STOPPED = {
	decline: 'Automatic top-ups have stopped, because your card could not be charged.',
	dispute: 'Automatic top-ups have stopped, because a payment was disputed.',
};

/** The link's token is the form's proof too. */
export const form = (token: string, action: string, content: Part): Markup =>
	markup`<form method="post" action="${hrefOf({ token })}">${hidden('action', action)}${content}</form>`;

const money = (label: string, name: string, value?: string) =>
	input(label, name, { type: 'decimal', value, isRequired: true });

function automaticPart(
	{ automatic_top_up: automatic, currency }: Statement,
	token: string,
): Markup {
	const { amount, threshold, daily_cap, stopped_by } = automatic ?? {};
	const isOn = !!automatic && !stopped_by;
	const shown = (value = '0') => formatMoney(value, currency);
	return markup`${!!stopped_by && message('notice', STOPPED[stopped_by])}
		${isOn && markup`<p class="lead">Your saved card is charged ${shown(amount)} when the balance is ${shown(threshold)} or less, up to ${shown(daily_cap)} a day.</p>`}
		${fold(isOn ? 'Change automatic top-ups' : 'Top up automatically', [
			markup`<p>By turning this on, you allow these charges to your saved card, plus any tax. You can turn it off here at any time.</p>`,
			form(token, 'automatic', [
				money('When the balance is down to', 'threshold', threshold),
				money('Add', 'amount', amount),
				money('At most each day', 'daily_cap', daily_cap),
				button(isOn ? 'Save' : 'Turn on'),
			]),
			isOn && form(token, 'automatic', [hidden('enabled', 'false'), button('Turn off')]),
		])}`;
}

export function topUpCard(statement: Statement, token: string): Part {
	const { is_prepaid, payments, currency } = statement;
	const last = payments.find(({ kind }) => kind === 'top_up')?.amount;
	const fields = [money(`Amount in ${currency}`, 'amount', last), button('Top up', 'primary')];
	return (
		is_prepaid &&
		card('Add credit', [form(token, 'top-up', fields), automaticPart(statement, token)])
	);
}

export function paymentsCard({ payments, currency }: Statement): Part {
	const rows = payments.map(({ date, kind, amount }) => [
		dayOf(date),
		MOVEMENTS[kind],
		formatMoney(amount, currency),
	]);
	const columns = { text: ['Date', 'What'], numbers: ['Credit'] };
	return rows.length > 0 && card('Payments', table({ caption: 'Payments', ...columns, rows }));
}

export function invoicesCard({ invoices, currency }: Statement, portal: Part): Markup {
	const rows = invoices.map(({ number, date, usage_amount, is_void }) => [
		[number, is_void && [' ', badge('Void', 'notice')]],
		dayOf(date),
		formatMoney(usage_amount, currency),
	]);
	const columns = { text: ['Number', 'Date'], numbers: ['Usage'] };
	return card('Invoices', [
		rows.length > 0
			? [
					table({ caption: 'Invoices', ...columns, rows }),
					markup`<p>Usage is shown before credit, fees, discounts and tax.</p>`,
				]
			: markup`<p>The first invoice comes when the period ends.</p>`,
		portal,
	]);
}
