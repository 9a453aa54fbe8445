import type { Account, Stamp } from '../account/account';
import { type Metadata, metadata, update } from '../api/metadata';
import { page, paging, passes } from '../api/paging';
import { fields, none, orEmpty, type Read, text } from '../api/params';
import { route } from '../api/route';

export interface Customer extends Stamp {
	name: string | null;
	email: string | null;
	description: string | null;
	/** Fixed by the first subscription. */
	currency: string | null;
	metadata: Metadata;
}

const details = fields(
	{},
	{ name: orEmpty(text(256)), email: orEmpty(text(512)), description: orEmpty(text()), metadata },
);

export type CustomerDetails = Read<typeof details>;

export function createCustomer(account: Account, params: CustomerDetails, id?: string): Customer {
	const stamp = account.stamp('cus', 'customer');
	const blank = { name: null, email: null, description: null, currency: null, metadata: {} };
	return account.customers.add(
		update<Customer>({ ...stamp, id: id ?? stamp.id, ...blank }, params),
	);
}

export const customerRoutes = [
	route('POST /v1/customers', 'customers', details, ({ account }, params) =>
		createCustomer(account, params),
	),
	route(
		'GET /v1/customers',
		'customers',
		fields({}, { ...paging, email: text() }),
		(call, params) =>
			page(
				call,
				call.account.customers.all().filter(({ email }) => passes(params.email, email)),
				params,
			),
	),
	route('GET /v1/customers/:id', 'customers', none, ({ account, id }) => account.customers.get(id)),
	route('POST /v1/customers/:id', 'customers', details, ({ account, id }, params) =>
		update(account.customers.get(id), params),
	),
];
