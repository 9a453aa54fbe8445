import { ApiError, invalid, missingParameter, unknownParameter } from '../api/errors';
import { page, paging, passes } from '../api/paging';
import { fields, none, oneOf, type Read, text } from '../api/params';
import { timeRange, within } from '../api/ranges';
import { type Call, route } from '../api/route';
import { isListed } from '../test-clocks/test-clocks';
import { previewInvoice } from './invoices';
import { upcomingBill } from './schedule';

const source = { customer: text(), subscription: text(), billing_cadence: text() };
const previewParams = fields({}, source);

function preview({ account, preview }: Call, params: Read<typeof previewParams>) {
	const { customer, subscription, billing_cadence } = params;
	if (billing_cadence && !preview) throw unknownParameter('billing_cadence');
	if (billing_cadence && subscription)
		throw invalid('Give one of subscription and billing_cadence.');
	const payer = billing_cadence
		? account.cadences.get(billing_cadence, 'billing_cadence')
		: subscription && account.subscriptions.get(subscription, 'subscription');
	if (!payer) throw missingParameter('subscription');
	const { schedule } = payer.internal;
	if (!passes(customer, schedule.customer))
		throw invalid("The subscription is another customer's.", 'customer');
	if (schedule.ended) {
		throw new ApiError(404, `No upcoming invoices for customer: ${schedule.customer}`, {
			code: 'invoice_upcoming_none',
		});
	}
	return previewInvoice(account, upcomingBill(account, schedule));
}

const filters = fields(
	{},
	{
		...paging,
		...source,
		created: timeRange,
		status: oneOf('draft', 'open', 'paid', 'uncollectible', 'void'),
	},
);

export const invoiceRoutes = [
	route('POST /v1/invoices/create_preview', 'invoices', previewParams, preview),
	route('GET /v1/invoices', 'invoices', filters, (call, params) => {
		const found = call.account.invoices
			.all()
			.filter(
				({ billing_reason, status }) =>
					billing_reason !== 'upcoming' && passes(params.status, status),
			)
			.filter((invoice) => passes(params.customer, invoice.customer) && isListed(invoice, params))
			.filter(({ created }) => within(params.created, created))
			.filter(({ internal }) =>
				passes(params.subscription ?? params.billing_cadence, internal.bill.source),
			);
		return page(call, found, params);
	}),
	route('GET /v1/invoices/:id', 'invoices', none, ({ account, id }) => account.invoices.get(id)),
	route('GET /v1/invoices/:id/lines', 'invoices', fields({}, paging), (call, params) =>
		page(call, call.account.invoices.get(call.id).internal.items, params),
	),
];
