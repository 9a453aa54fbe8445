import { Decimal } from '../../../decimal';
import { nameIn } from '../../../ledger/books/directory';
import { count } from '../../../wording';
import type { Attention } from '../../attention/attention';
import { formatDay, formatMinute, formatTime } from '../../calendar';
import { formatMoney } from '../../format';
import { link, outsideLink } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { badge, card, facts, fold, table } from '../../page/parts';
import type { InvoiceTrace } from '../../trace/invoice';
import { customerLink, stripeUrl } from '../frame';
import { eventTable, usageTable } from '../usage-tables';

const MAX_EVENTS = 800;

const RECORDS_NOTE = markup`<p>The download has list prices, and no cost or margin. Single records are kept for up to 45 days,
	so it can lack the first days of an older invoice.</p>`;

export function invoiceCards(trace: InvoiceTrace, { directory, book }: Attention): Part {
	const {
		currency,
		stripe_customer_id: customer,
		period_start: from,
		period_end: to,
		events,
	} = trace;
	const money = (amount: Decimal | string) => formatMoney(amount, currency);
	const total = new Decimal(trace.usage_amount).plus(trace.adjustment);
	const difference = total.minus(trace.period_usage).abs().lt('0.005')
		? undefined
		: trace.other_periods;
	const summary = card(
		[
			`Invoice ${trace.number} `,
			trace.is_void ? badge('Void', 'notice') : badge('Finalised', 'good'),
		],
		[
			facts([
				['Customer', customerLink(customer, nameIn(directory, customer))],
				['Period', `${formatMinute(Date.parse(from))} to ${formatMinute(Date.parse(to))}`],
				['Finalised', formatDay(Date.parse(trace.finalized_at))],
				['Usage of the period', money(trace.period_usage)],
				!!difference && ['On or from other invoices', money(difference)],
				[
					'Usage on this invoice',
					markup`<b>${money(total)}</b>${trace.adjustment !== '0' && `, of which ${money(trace.adjustment)} is a separate item`}`,
				],
			]),
			markup`<p>${trace.is_closing && 'This closing invoice has what no invoice of the subscription took. '}${
				difference &&
				'Late usage and corrections go on a later invoice than that of their own period, and Stripe rounds each line. '
			}Fees, credit, discounts and tax are on the invoice in Stripe.</p>`,
		],
		outsideLink(
			stripeUrl(book.tie?.isLive, `invoices/${trace.invoice_id}`),
			'Open in Stripe',
			'button',
		),
	);
	const days = trace.days.map(({ day, amount }) => [
		link({ page: 'records', customer, from: day }, formatTime(Date.parse(day), 'ccc d LLL')),
		money(amount),
	]);
	const earliest =
		trace.days[0] && trace.days[0].day < from.slice(0, 10) ? trace.days[0].day : from;
	return markup`<div class="split"><div class="stack">${summary}
		${card('Usage of the period', [
			usageTable(trace.usage, currency),
			events.length > 0 &&
				fold(
					count(events.length, 'meter event'),
					eventTable(events.slice(0, MAX_EVENTS), currency),
				),
		])}</div>
		${card('By day', [table({ caption: 'Days', text: ['Day'], numbers: ['Charged'], rows: days }), RECORDS_NOTE], link({ csv: 'records', customer, from: earliest, to }, 'Download the records', 'button'))}</div>`;
}
