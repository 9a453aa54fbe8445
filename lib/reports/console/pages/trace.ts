import type { Attention } from '../../attention/attention';
import { button, hidden, input } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { card, isolated } from '../../page/parts';
import { traceInvoice } from '../../trace/invoice';
import { traceRecord } from '../../trace/record';
import { heading } from '../frame';
import type { Page, Visit } from '../visit';
import { invoiceCards } from './trace-invoice';
import { recordCards } from './trace-record';

const INTRODUCTION = markup`<div class="pair">
	${card(
		'From a record to its invoice',
		markup`<p>Give the ID that the usage was sent with, such as the ID of the provider's reply.
		You see its counts, its price, the meter event that carried it and the invoice that has it. From there you can void or correct it.</p>`,
	)}
	${card(
		'From an invoice to its usage',
		markup`<p>Give the number on the invoice, or its ID in Stripe. You see its usage by model and by day,
		down to single records, and can download them for the customer. Each customer's page lists their invoices.</p>`,
	)}</div>`;

const notFound = (id: string) =>
	card(
		['Nothing is known as “', isolated(id), '”'],
		markup`<p>A record is kept for 45 days, or for at least 7 when the tables are over half full. One that was sent with no ID
			is listed on its customer's page. An invoice is known from the first run after Stripe finalises it, for 100 days.</p>`,
	);

async function find(visit: Visit, attention: Attention, id: string): Promise<Part> {
	const { ledger, query } = visit;
	const invoice = query.customer ? undefined : await traceInvoice(ledger, id);
	if (invoice) return invoiceCards(invoice, attention);
	const cards = recordCards(visit, attention, await traceRecord(ledger, id, query.customer));
	return cards.length > 0 ? cards : notFound(id);
}

export async function tracePage(visit: Visit, attention: Attention): Promise<Page> {
	const { id = '' } = visit.query;
	const search = markup`<form class="search" role="search" action="?">${hidden('page', 'trace')}
		${input('Record ID or invoice number', 'id', { type: 'search', value: id, isRequired: true })}${button('Trace')}</form>`;
	const body = [
		heading('Trace', 'Answer a question about a bill.', search),
		id ? await find(visit, attention, id) : INTRODUCTION,
	];
	return { title: 'Trace', body };
}
