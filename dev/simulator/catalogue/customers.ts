import type { Account, Stamp } from '../account/account';
import { type Metadata, metadata, update } from '../api/metadata';
import { page, paging, passes } from '../api/paging';
import { fields, none, orEmpty, type Read, text } from '../api/params';
import { route } from '../api/route';
import { attachCard, checkCardOwner } from '../cards/payment-methods';
import { cancelNow } from '../subscriptions/cancel';
import { isListed } from '../test-clocks/test-clocks';

export interface Customer extends Stamp {
	name: string | null;
	email: string | null;
	description: string | null;
	/** Fixed by the first subscription. */
	currency: string | null;
	/** In minor units, added to the next invoice. Below zero it is money owed to the customer. */
	balance: number;
	/** Whether the latest attempt to collect an invoice failed. */
	delinquent: boolean;
	default_source: null;
	invoice_settings: { default_payment_method: string | null };
	test_clock: string | null;
	metadata: Metadata;
	deleted?: true;
}

const editable = {
	name: orEmpty(text(256)),
	email: orEmpty(text(512)),
	description: orEmpty(text()),
	invoice_settings: fields({ default_payment_method: orEmpty(text()) }),
	metadata,
};

const newCustomer = fields({}, { ...editable, payment_method: text(), test_clock: text() });

export type CustomerDetails = Read<typeof newCustomer>;

export function createCustomer(account: Account, params: CustomerDetails, id?: string): Customer {
	const { payment_method, invoice_settings, ...details } = params;
	if (params.test_clock) account.testClocks.get(params.test_clock, 'test_clock');
	const stamp = account.stamp('cus', 'customer');
	const customer: Customer = {
		...stamp,
		id: id ?? stamp.id,
		name: null,
		email: null,
		description: null,
		currency: null,
		balance: 0,
		delinquent: false,
		default_source: null,
		invoice_settings: { default_payment_method: null },
		test_clock: null,
		metadata: {},
	};
	const card = payment_method ? attachCard(account, customer.id, payment_method) : undefined;
	const wanted = invoice_settings?.default_payment_method;
	if (card && wanted === payment_method) customer.invoice_settings.default_payment_method = card.id;
	else checkCardOwner(account, customer.id, wanted);
	return account.customers.add(update(customer, details));
}

/** A deleted customer can still be read, and shows nothing else. */
const shown = (customer: Customer) =>
	customer.deleted ? { id: customer.id, object: 'customer', deleted: true } : customer;

const filters = fields({}, { ...paging, email: text(), test_clock: text() });

export const customerRoutes = [
	route('POST /v1/customers', 'customers', newCustomer, ({ account }, params) =>
		createCustomer(account, params),
	),
	route('GET /v1/customers', 'customers', filters, (call, params) => {
		const found = call.account.customers
			.all()
			.filter(({ deleted }) => !deleted)
			.filter((customer) => passes(params.email, customer.email) && isListed(customer, params));
		return page(call, found, params);
	}),
	route('GET /v1/customers/:id', 'customers', none, ({ account, id }) =>
		shown(account.customers.get(id)),
	),
	route('DELETE /v1/customers/:id', 'customers', none, ({ account, id }) => {
		const customer = account.customers.get(id);
		for (const subscription of account.subscriptions.all()) {
			if (subscription.customer === id && !subscription.ended_at)
				cancelNow(account, subscription, {});
		}
		return shown(Object.assign(customer, { deleted: true }));
	}),
	route('POST /v1/customers/:id', 'customers', fields({}, editable), ({ account, id }, params) => {
		const customer = account.customers.get(id);
		checkCardOwner(account, id, params.invoice_settings?.default_payment_method);
		return update(customer, params);
	}),
];
