import { nameIn } from '../../../ledger/books/directory';
import { isQuantity, TOKEN_TYPES, type Usage } from '../../../usage/types';
import type { Attention } from '../../attention/attention';
import { HELD } from '../../attention/held';
import { formatDay, formatMinute } from '../../calendar';
import { formatExactMoney, formatMoney, formatNumber, inWords } from '../../format';
import { button, input, link } from '../../page/controls';
import { type Markup, markup, type Part } from '../../page/markup';
import { badge, card, facts, fold, isolated, table, type Tone } from '../../page/parts';
import type { RecordTrace } from '../../trace/record';
import { correctionInputs, noteInput } from '../customer/amend-forms';
import { form } from '../form';
import { customerLink, step } from '../frame';
import { countsOf, eventTable } from '../usage-tables';
import type { Visit } from '../visit';

type Booked = RecordTrace['booked'][number];

const STATUSES: Record<string, [string, Tone]> = {
	invoiced: ['Invoiced', 'good'],
	to_be_invoiced: ['To be invoiced', 'plain'],
	free: ['Free', 'plain'],
	void: ['Void', 'notice'],
	held: ['Held', 'problem'],
	waiting: ['Waiting for the next run', 'plain'],
};

function recordStep(
	{ usage, stripe_customer_id: customer }: { usage: Usage; stripe_customer_id: string },
	{ directory }: Attention,
) {
	return step(
		'Record',
		true,
		facts([
			['Customer', customerLink(customer, nameIn(directory, customer))],
			['Time', formatMinute(Date.parse(usage.timestamp))],
			['Model', isolated(usage.model)],
			['Usage', countsOf(usage)],
			usage.warnings && ['Warnings', isolated(usage.warnings.join(' '))],
		]),
	);
}

function priceStep({ lines, amount, currency, prices_saved_at: savedAt }: Booked): Markup {
	const money = (value: string) => formatExactMoney(value, currency);
	const rows = lines.map((line) =>
		line.is_stated_cost
			? [[isolated(line.model), ", by the gateway's cost"], '', '', money(line.amount)]
			: [
					[isolated(line.model), ` ${inWords(line.token_type)}`, line.is_tiered && ', first tier'],
					formatNumber(line.quantity),
					money(line.price_per_1k),
					money(line.amount),
				],
	);
	const numbers = ['Quantity', 'Per 1,000', 'Amount'];
	return step('Price', true, [
		table({
			caption: 'Price',
			text: ['Priced as'],
			numbers,
			rows,
			total: ['At list price', '', '', money(amount)],
		}),
		markup`<p>By the prices saved on ${formatMinute(Date.parse(savedAt))}. Tiers, included and free tokens apply to the period as a whole.</p>`,
	]);
}

function invoiceSteps({
	status,
	events,
	invoices,
	currency,
	invoice_expected_at: expectedAt,
}: Booked): Part {
	if (status === 'free')
		return step(
			'On no invoice',
			true,
			markup`<p>The customer was free of charge or in a trial.</p>`,
		);
	const carried =
		events.length > 0
			? [
					eventTable(events, currency),
					markup`<p>An event carries all of the customer's usage of an hour that one run took.</p>`,
				]
			: markup`<p>No event has it. It waits for a run, is covered by included or free tokens, or goes on an invoice as a separate item.</p>`;
	const named = invoices.map(
		(
			one,
		) => markup`<p class="lead">${link({ page: 'trace', id: one.invoice_id }, one.number)}, ${one.is_void ? 'voided' : `finalised on ${formatDay(Date.parse(one.finalized_at))}`},
			with ${formatMoney(one.usage_amount, currency)} of usage</p>`,
	);
	const expected = markup`<p>${expectedAt ? `Stripe makes the invoice when the period ends on ${formatDay(Date.parse(expectedAt))}.` : 'It goes on the next invoice.'}</p>`;
	const voided =
		status === 'void' &&
		markup`<p>The record was voided or corrected, and its amount is taken off the next invoice from then.</p>`;
	return [
		step('Meter event', events.length > 0, carried),
		step('Invoice', named.length > 0, [named.length > 0 ? named : !voided && expected, voided]),
	];
}

function amendForms(visit: Visit, { usage, stripe_customer_id: customer }: Booked): Markup {
	const fixed = { customer, id: usage.id ?? '' };
	const counts = isQuantity(usage)
		? input('Amount', 'value', { type: 'decimal', placeholder: usage.value })
		: TOKEN_TYPES.map((type) =>
				input(
					`${inWords(type).replace(/^./, (first) => first.toUpperCase())} tokens`,
					`${type}_tokens`,
					{ type: 'number', placeholder: formatNumber(usage[`${type}_tokens`] ?? 0) },
				),
			);
	return markup`<div class="folds">
		${fold('Void this record', form(visit, 'voidUsage', fixed, [noteInput, button('Void')]))}
		${fold('Correct this record', [markup`<p>What you leave empty stays as it is.</p>`, form(visit, 'correctUsage', fixed, [counts, correctionInputs, noteInput, button('Correct')])])}</div>`;
}

export function recordCards(
	visit: Visit,
	attention: Attention,
	{ booked, held, waiting }: RecordTrace,
) {
	const cardOf = (
		one: { status: string; usage: Usage; stripe_customer_id: string },
		steps: Part,
		more?: Part,
	) =>
		card(
			isolated(one.usage.id ?? ''),
			[markup`<ol class="steps">${recordStep(one, attention)}${steps}</ol>`, more],
			badge(...STATUSES[one.status]!),
		);
	return [
		...booked.map((one) =>
			cardOf(
				one,
				[priceStep(one), invoiceSteps(one)],
				one.status !== 'void' && amendForms(visit, one),
			),
		),
		...held.map((one) =>
			cardOf(
				one,
				step(
					HELD[one.cause].title,
					false,
					markup`<p class="lead">${link({ page: 'held', group: one.group }, 'Mend it')}</p>`,
				),
			),
		),
		...waiting.map((one) =>
			cardOf(one, step('Price', false, markup`<p>The next run prices and bills it.</p>`)),
		),
	];
}
