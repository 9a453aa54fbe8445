import { readPreview } from '../../../billing/invoices/preview';
import { BillingError, explain } from '../../../errors';
import type { Tab } from '../../../ledger/books/accounts';
import { UNCHECKED } from '../../../ledger/invoicing/lines';
import { fromMinorUnits } from '../../../pricing/currency';
import { formatDay } from '../../calendar';
import { formatMoney } from '../../format';
import { link } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { badge, card, isolated, table } from '../../page/parts';
import { invoicesIn } from '../../trace/invoice';
import { stripeOf, type Visit } from '../visit';

async function previewTable(visit: Visit, tab: Tab): Promise<Part> {
	const { invoice, lines } = await readPreview(stripeOf(visit), tab);
	const money = (minor: number) => formatMoney(fromMinorUnits(minor, tab.currency), tab.currency);
	const rest = invoice.total - lines.reduce((total, { amount }) => total + amount, 0);
	const rows = [
		...lines.map(({ description, amount }) => [isolated(description ?? ''), money(amount)]),
		...(rest === 0 ? [] : [['Credit, discounts and tax', money(rest)]]),
	];
	return [
		table({
			caption: 'Upcoming invoice',
			text: ['Line'],
			numbers: ['Amount'],
			rows,
			total: ['Total', money(invoice.total)],
		}),
		markup`<p>As Stripe has it now. It can take a few minutes to count new usage.</p>`,
	];
}

export async function upcomingCard(visit: Visit, tab: Tab): Promise<Part> {
	if (tab.id === UNCHECKED) return false;
	const content = await previewTable(visit, tab).catch((error: unknown) => {
		if (!(error instanceof BillingError)) throw error;
		return markup`<p>Stripe's preview could not be read. ${explain(error)}</p>`;
	});
	return card('Upcoming invoice', content, markup`<small>${formatDay(tab.periodEndMs)}</small>`);
}

export function invoicesCard(tabs: Tab[]): Part {
	const rows = tabs
		.toReversed()
		.flatMap((tab) =>
			invoicesIn(tab).map(({ invoice, period, isClosing }) => [
				[
					link({ page: 'trace', id: invoice.id }, invoice.number),
					invoice.status === 'void' && [' ', badge('Void', 'notice')],
				],
				isClosing || !period
					? 'Closing invoice'
					: `${formatDay(period.startMs)} to ${formatDay(period.endMs)}`,
				formatMoney(invoice.amount, tab.currency),
			]),
		);
	return (
		rows.length > 0 &&
		card(
			'Invoices',
			table({ caption: 'Invoices', text: ['Invoice', 'Period'], numbers: ['Metered usage'], rows }),
		)
	);
}
