import type { Account } from '../account/account';
import { HOUR_MS, seconds } from '../account/time';
import { invalid } from '../api/errors';
import { metadata, update } from '../api/metadata';
import { currency, fields, flag, list, none, oneOf, type Read, text } from '../api/params';
import { type Call, route } from '../api/route';
import { cardError, charge, noCardError } from '../cards/charge';
import { checkCardOwner } from '../cards/payment-methods';
import { cardFor, settle, voidInvoice } from './collect';
import { createInvoiceItem } from './invoice-item-routes';
import { pendingItems } from './invoice-items';
import { advanceLater, draft, finalise, type Invoice } from './invoices';
import { termParams, termsOf } from './terms';

const editable = { auto_advance: flag, description: text(1500), metadata };

const newInvoice = fields(
	{ customer: text() },
	{
		...editable,
		...termParams,
		currency,
		default_tax_rates: list(text()),
		pending_invoice_items_behavior: oneOf('include', 'exclude'),
	},
);

function createInvoice(account: Account, params: Read<typeof newInvoice>): Invoice {
	const customer = account.customers.get(params.customer, 'customer');
	const terms = termsOf(account, params);
	const now = seconds(account.nowMs);
	const bill = {
		customer: customer.id,
		currency: params.currency ?? customer.currency ?? 'usd',
		parent: null,
		period: { start: now, end: now },
		terms: () => terms,
		lines: () => [],
	};
	const items =
		params.pending_invoice_items_behavior === 'include' ? pendingItems(account, bill) : [];
	const { auto_advance = false, description = null, metadata } = params;
	const invoice = draft(account, bill, 'manual', items);
	return change(account, invoice, { auto_advance, description, metadata });
}

/** Stripe takes its next step about an hour after `auto_advance` is set. */
function change(
	account: Account,
	invoice: Invoice,
	changes: Parameters<typeof update<Invoice>>[1],
) {
	if (changes.auto_advance) advanceLater(account, invoice, HOUR_MS);
	return update(invoice, changes);
}

/** An open invoice with one line, as if it were made in the dashboard. */
export function oneOffInvoice(
	account: Account,
	customer: string,
	amount: number,
	currency: string,
) {
	const invoice = createInvoice(account, { customer, currency });
	const description = 'One-off charge';
	createInvoiceItem(account, { customer, currency, amount, description, invoice: invoice.id });
	return finalise(account, invoice);
}

function inStatus({ account, id }: Call, ...statuses: Array<Invoice['status']>): Invoice {
	const invoice = account.invoices.get(id);
	if (statuses.includes(invoice.status)) return invoice;
	throw invalid(`The invoice is ${invoice.status}, and must be ${statuses.join(' or ')} for this.`);
}

function pay(call: Call, params: { payment_method?: string }) {
	const { account } = call;
	const invoice = inStatus(call, 'draft', 'open');
	checkCardOwner(account, invoice.customer, params.payment_method, 'payment_method');
	if (invoice.status === 'draft') finalise(account, invoice);
	if (invoice.status === 'paid') return invoice;
	const card = params.payment_method
		? account.paymentMethods.get(params.payment_method)
		: cardFor(account, invoice);
	if (!card) throw noCardError();
	const outcome = charge(account, card, invoice.amount_due);
	settle(account, invoice, outcome === 'working' ? 'paid' : 'payment_failed');
	if (outcome !== 'working') throw cardError(outcome, 'invoice');
	return invoice;
}

function remove(call: Call) {
	const { id, internal } = inStatus(call, 'draft');
	if (internal.bill.source) throw invalid("A subscription's invoice cannot be deleted.");
	for (const item of internal.invoiceItems) call.account.invoiceItems.remove(item.id);
	call.account.invoices.remove(id);
	return { id, object: 'invoice', deleted: true };
}

const PATH = '/v1/invoices';

export const oneOffRoutes = [
	route(`POST ${PATH}`, 'invoices', newInvoice, ({ account }, params) =>
		createInvoice(account, params),
	),
	route(`POST ${PATH}/:id`, 'invoices', fields({}, editable), ({ account, id }, params) =>
		change(account, account.invoices.get(id), params),
	),
	route(`DELETE ${PATH}/:id`, 'invoices', none, remove),
	route(
		`POST ${PATH}/:id/finalize`,
		'invoices',
		fields({}, { auto_advance: flag }),
		(call, params) => finalise(call.account, change(call.account, inStatus(call, 'draft'), params)),
	),
	route(`POST ${PATH}/:id/pay`, 'invoices', fields({}, { payment_method: text() }), pay),
	route(`POST ${PATH}/:id/void`, 'invoices', none, (call) =>
		voidInvoice(call.account, inStatus(call, 'open')),
	),
];
