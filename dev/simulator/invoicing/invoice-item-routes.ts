import type { Account } from '../account/account';
import { invalid, missingParameter } from '../api/errors';
import { mergeMetadata, metadata, update } from '../api/metadata';
import { page, paging, passes } from '../api/paging';
import { currency, fields, flag, integer, none, type Read, text } from '../api/params';
import { timeRange, within } from '../api/ranges';
import { route } from '../api/route';
import { isListed } from '../test-clocks/test-clocks';
import type { InvoiceItem } from './invoice-items';
import { type Invoice, refreshDraft } from './invoices';
import { checkChargeable } from './whole-units';

const MAX_ITEMS_ON_INVOICE = 250;
const MAX_AMOUNT = 999_999_999_999;

const amount = integer(-MAX_AMOUNT, MAX_AMOUNT);
const editable = {
	description: text(),
	discountable: flag,
	period: fields({ start: integer(), end: integer() }),
	metadata,
};
const changes = fields({}, { ...editable, amount });
const newItem = fields(
	{ customer: text(), amount },
	{ ...editable, currency, subscription: text(), invoice: text() },
);

function checkValues({ amount = 0, period }: Read<typeof changes>, currency: string) {
	checkChargeable(amount, currency, 'amount');
	if (period && period.end < period.start) {
		throw invalid('The end of the period must not be before its start.', 'period[end]');
	}
}

function draftOf(account: Account, id?: string | null): Invoice | undefined {
	const invoice = id ? account.invoices.get(id, 'invoice') : undefined;
	if (!invoice || invoice.status === 'draft') return invoice;
	throw invalid(`The invoice ${id} is no longer a draft.`, 'invoice', 'invoice_not_editable');
}

export function createInvoiceItem(account: Account, params: Read<typeof newItem>): InvoiceItem {
	const customer = account.customers.get(params.customer, 'customer');
	const invoice = draftOf(account, params.invoice);
	const subscription = params.subscription
		? account.subscriptions.get(params.subscription, 'subscription')
		: undefined;
	const currency = params.currency ?? customer.currency;
	if (!currency) throw missingParameter('currency');
	for (const target of [invoice, subscription]) {
		if (target && (target.customer !== customer.id || target.currency !== currency)) {
			throw invalid(`The customer and the currency must be those of ${target.id}.`);
		}
	}
	if (invoice && invoice.internal.invoiceItems.length >= MAX_ITEMS_ON_INVOICE) {
		throw invalid(`An invoice can have at most ${MAX_ITEMS_ON_INVOICE} items.`, 'invoice');
	}
	checkValues(params, currency);
	const { created: date, ...stamp } = account.stamp('ii', 'invoiceitem');
	const item = account.invoiceItems.add({
		...stamp,
		date,
		customer: customer.id,
		amount: params.amount,
		currency,
		description: params.description ?? null,
		discountable: params.discountable ?? params.amount >= 0,
		invoice: invoice?.id ?? null,
		parent: subscription
			? { type: 'subscription_details', subscription_details: { subscription: subscription.id } }
			: null,
		period: params.period ?? { start: date, end: date },
		proration: false,
		quantity: 1,
		test_clock: customer.test_clock,
		metadata: mergeMetadata({}, params.metadata),
	});
	invoice?.internal.invoiceItems.push(item);
	if (invoice) refreshDraft(account, invoice);
	return item;
}

const PATH = '/v1/invoiceitems';
const filters = fields(
	{},
	{ ...paging, customer: text(), invoice: text(), pending: flag, created: timeRange },
);

export const invoiceItemRoutes = [
	route(`POST ${PATH}`, 'invoices', newItem, ({ account }, params) =>
		createInvoiceItem(account, params),
	),
	route(`GET ${PATH}`, 'invoices', filters, (call, params) => {
		const found = call.account.invoiceItems
			.all()
			.filter((item) => passes(params.customer, item.customer) && isListed(item, params))
			.filter((item) => passes(params.invoice, item.invoice) && within(params.created, item.date))
			.filter((item) => passes(params.pending, item.invoice === null));
		return page(call, found, params);
	}),
	route(`GET ${PATH}/:id`, 'invoices', none, ({ account, id }) => account.invoiceItems.get(id)),
	route(`POST ${PATH}/:id`, 'invoices', changes, ({ account, id }, params) => {
		const item = account.invoiceItems.get(id);
		const invoice = draftOf(account, item.invoice);
		checkValues(params, item.currency);
		update(item, params);
		if (invoice) refreshDraft(account, invoice);
		return item;
	}),
	route(`DELETE ${PATH}/:id`, 'invoices', none, ({ account, id }) => {
		const invoice = draftOf(account, account.invoiceItems.get(id).invoice);
		account.invoiceItems.remove(id);
		if (invoice) {
			const { internal } = invoice;
			internal.invoiceItems = internal.invoiceItems.filter((item) => item.id !== id);
			refreshDraft(account, invoice);
		}
		return { id, object: 'invoiceitem', deleted: true };
	}),
];
