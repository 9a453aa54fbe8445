import type { Account, Stamp } from '../account/account';
import { DAY_MS, seconds } from '../account/time';
import { invalid, missingParameter } from '../api/errors';
import { mergeMetadata, type Metadata, metadata } from '../api/metadata';
import { page, paging, passes } from '../api/paging';
import {
	currency,
	fields,
	flag,
	integer,
	list,
	matching,
	none,
	oneOf,
	type Read,
	text,
} from '../api/params';
import { timeRange, within } from '../api/ranges';
import { route } from '../api/route';
import { publishSnapshot } from '../webhooks/events';
import { checkAmount } from './intents';

const url = matching(/^https?:\/\/\S+$/, 'a URL');

const price_data = fields(
	{ currency, unit_amount: integer(), product_data: fields({ name: text(250) }) },
	{ tax_behavior: oneOf('exclusive') },
);

/** Subscription mode is left out, since the product subscribes the customer itself. */
const newSession = fields(
	{ mode: oneOf('payment', 'setup'), success_url: url },
	{
		currency,
		cancel_url: url,
		customer: text(),
		customer_email: matching(/^\S+@\S+$/, 'an email address'),
		customer_creation: oneOf('always', 'if_required'),
		customer_update: fields({}, { address: oneOf('auto', 'never') }),
		billing_address_collection: oneOf('auto', 'required'),
		automatic_tax: fields({ enabled: flag }),
		custom_text: fields({ submit: fields({ message: text(1200) }) }),
		line_items: list(fields({ price_data, quantity: integer(1) }), 100),
		payment_intent_data: fields(
			{},
			{ description: text(1000), metadata, setup_future_usage: oneOf('off_session') },
		),
		metadata,
	},
);

type NewSession = Read<typeof newSession>;

export interface Session extends Stamp, Pick<NewSession, 'mode' | 'success_url'> {
	status: 'open' | 'complete' | 'expired';
	payment_status: 'unpaid' | 'paid' | 'no_payment_required';
	url: string | null;
	expires_at: number;
	currency: string;
	amount_subtotal: number | null;
	amount_total: number | null;
	customer: string | null;
	customer_details: { email: string | null; name: string | null } | null;
	payment_intent: string | null;
	setup_intent: string | null;
	metadata: Metadata;
	internal: { params: NewSession };
}

function checkSession(account: Account, params: NewSession) {
	const { customer, mode } = params;
	if (customer) account.customers.get(customer, 'customer');
	if (customer && (params.customer_creation || params.customer_email)) {
		throw invalid('customer goes with neither customer_creation nor customer_email.', 'customer');
	}
	if (!customer && params.customer_update) throw invalid('customer_update needs a customer.');
	if (mode === 'payment' && !params.line_items) throw missingParameter('line_items');
	if (mode === 'payment') return;
	if (!params.currency) throw missingParameter('currency');
	if (params.line_items || params.payment_intent_data)
		throw invalid('Setup mode takes no payment.');
}

function expire(account: Account, session: Session) {
	if (session.status !== 'open') throw invalid(`The session is ${session.status}, and not open.`);
	Object.assign(session, { status: 'expired', url: null });
	publishSnapshot(account, 'checkout.session.expired', session);
	return session;
}

/** A session keeps real time, whatever test clock its customer is on. */
function createSession(account: Account, params: NewSession): Session {
	checkSession(account, params);
	const { mode, success_url, customer = null, line_items: lines } = params;
	const amount = lines?.reduce(
		(total, one) => total + one.quantity * one.price_data.unit_amount,
		0,
	);
	const code = lines?.[0]?.price_data.currency ?? params.currency ?? '';
	if (amount !== undefined) checkAmount(amount, code, 'line_items');
	const stamp = account.stamp(`cs_${account.livemode ? 'live' : 'test'}`, 'checkout.session');
	const session = account.sessions.add({
		...{ ...stamp, created: seconds(account.realMs), mode, success_url, customer, currency: code },
		status: 'open',
		payment_status: mode === 'payment' ? 'unpaid' : 'no_payment_required',
		url: `${account.hostedUrl}/pay/${stamp.id}`,
		expires_at: seconds(account.realMs + DAY_MS),
		amount_subtotal: amount ?? null,
		amount_total: amount ?? null,
		...{ customer_details: null, payment_intent: null, setup_intent: null },
		metadata: mergeMetadata({}, params.metadata),
		internal: { params },
	});
	account.schedule(
		account.nowMs + DAY_MS,
		() => session.status === 'open' && expire(account, session),
	);
	return session;
}

const PATH = '/v1/checkout/sessions';
const filters = fields(
	{},
	{ ...paging, customer: text(), created: timeRange, status: oneOf('open', 'complete', 'expired') },
);
const newPortal = fields({ customer: text() }, { return_url: url });

export const checkoutRoutes = [
	route(`POST ${PATH}`, 'checkout', newSession, ({ account }, params) =>
		createSession(account, params),
	),
	route(`GET ${PATH}`, 'checkout', filters, (call, params) => {
		const found = call.account.sessions
			.all()
			.filter((one) => passes(params.customer, one.customer) && passes(params.status, one.status))
			.filter(({ created }) => within(params.created, created));
		return page(call, found, params);
	}),
	route(`GET ${PATH}/:id`, 'checkout', none, ({ account, id }) => account.sessions.get(id)),
	route(`POST ${PATH}/:id/expire`, 'checkout', none, ({ account, id }) =>
		expire(account, account.sessions.get(id)),
	),
	route('POST /v1/billing_portal/sessions', 'portal', newPortal, ({ account }, params) => ({
		...account.stamp('bps', 'billing_portal.session'),
		...params,
		url: `${account.hostedUrl}/portal/${account.customers.get(params.customer, 'customer').id}`,
	})),
];
