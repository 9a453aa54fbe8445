import type { Account, Stamp } from '../account/account';
import { invalid } from '../api/errors';
import { page, paging, passes } from '../api/paging';
import { fields, none, text } from '../api/params';
import { type Call, route } from '../api/route';

/** What happens when the card is charged. */
export type CardKind = 'working' | 'declined' | 'needsAuthentication';

export interface PaymentMethod extends Stamp {
	type: 'card';
	customer: string | null;
	card: { brand: string; last4: string };
	internal: { kind: CardKind };
}

const LAST_DIGITS = { working: '4242', declined: '0341', needsAuthentication: '3184' };

/** Stripe's test payment methods. Each use of one makes a new card. */
const TEST_CARDS = new Map<string, CardKind>([
	['pm_card_visa', 'working'],
	['pm_card_chargeCustomerFail', 'declined'],
	['pm_card_authenticationRequired', 'needsAuthentication'],
]);

export const addCard = (account: Account, customer: string, kind: CardKind) =>
	account.paymentMethods.add({
		...account.stamp('pm', 'payment_method'),
		type: 'card',
		customer,
		card: { brand: 'visa', last4: LAST_DIGITS[kind] },
		internal: { kind },
	});

/** Attaching does not make a card the default, so nothing is charged to it yet. */
export function attachCard(account: Account, customer: string, id: string): PaymentMethod {
	const kind = TEST_CARDS.get(id);
	if (kind) return addCard(account, customer, kind);
	checkCardOwner(account, customer, id, 'payment_method');
	return account.paymentMethods.get(id);
}

export function checkCardOwner(
	account: Account,
	customer: string,
	id: string | null | undefined,
	param = 'default_payment_method',
) {
	if (!id || account.paymentMethods.get(id, param).customer === customer) return;
	throw invalid(`The customer does not have a payment method with the ID ${id}.`, param);
}

function detach({ account, id }: Call) {
	const card = account.paymentMethods.get(id);
	if (!card.customer) throw invalid('The payment method is not attached to a customer.');
	const { invoice_settings } = account.customers.get(card.customer);
	for (const user of [invoice_settings, ...account.subscriptions.all()]) {
		if (user.default_payment_method === id) user.default_payment_method = null;
	}
	return Object.assign(card, { customer: null });
}

const filters = { ...paging, type: text() };

function listCards(call: Call, customer: string, params: { type?: string; limit?: number }) {
	const cards = call.account.paymentMethods.all();
	const found = cards.filter((card) => card.customer === customer && passes(params.type, 'card'));
	return page(call, found, params);
}

const PATH = '/v1/payment_methods';
const owner = { customer: text() };

export const paymentMethodRoutes = [
	route(`GET ${PATH}`, 'paymentMethods', fields(owner, filters), (call, params) =>
		listCards(call, call.account.customers.get(params.customer, 'customer').id, params),
	),
	route(
		'GET /v1/customers/:id/payment_methods',
		'paymentMethods',
		fields({}, filters),
		(call, params) => listCards(call, call.account.customers.get(call.id).id, params),
	),
	route(`GET ${PATH}/:id`, 'paymentMethods', none, ({ account, id }) =>
		account.paymentMethods.get(id),
	),
	route(`POST ${PATH}/:id/attach`, 'paymentMethods', fields(owner), ({ account, id }, params) =>
		attachCard(account, account.customers.get(params.customer, 'customer').id, id),
	),
	route(`POST ${PATH}/:id/detach`, 'paymentMethods', none, detach),
];
