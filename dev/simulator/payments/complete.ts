// What happens when a customer submits a Checkout page.
import type { Account } from '../account/account';
import { mergeMetadata } from '../api/metadata';
import { charge } from '../cards/charge';
import { addCard, type CardKind } from '../cards/payment-methods';
import { createCustomer } from '../catalogue/customers';
import { publishSnapshot } from '../webhooks/events';
import type { Session } from './checkout';
import { addPayment } from './intents';
import { taxOn } from './tax';

export interface Payer {
	email?: string;
	name?: string;
	/** How the card behaves when it is charged again without the customer. */
	cardLater?: CardKind;
	/** A bank payment, which ends days later. */
	isDelayed?: boolean;
}

/** The card is saved only where the session asks for that, and never becomes the default. */
export function completeSession(account: Account, session: Session, payer: Payer = {}): string {
	if (session.status !== 'open') throw new Error(`The session ${session.id} is ${session.status}.`);
	const { params } = session.internal;
	const {
		email = params.customer_email ?? null,
		name = null,
		cardLater = 'working',
		isDelayed,
	} = payer;
	if (params.customer_creation === 'always') {
		session.customer = createCustomer(account, { email, name }).id;
	}
	const { customer, currency, amount_subtotal: subtotal } = session;
	const card = addCard(account, customer ?? '', 'working');
	const status = isDelayed ? 'processing' : 'succeeded';
	const intent = { status, customer, payment_method: card.id } as const;
	if (subtotal === null) {
		const stamp = account.stamp('seti', 'setup_intent');
		session.setup_intent = account.setupIntents.add({ ...stamp, ...intent }).id;
	} else {
		const { description = null, metadata, setup_future_usage } = params.payment_intent_data ?? {};
		const amount = subtotal + (params.automatic_tax?.enabled ? taxOn(subtotal) : 0);
		const details = { amount, currency, description, metadata: mergeMetadata({}, metadata) };
		if (!isDelayed) charge(account, card, amount);
		if (!setup_future_usage) card.customer = null;
		session.payment_intent = addPayment(account, { ...intent, ...details }).id;
		Object.assign(session, { amount_total: amount, payment_status: isDelayed ? 'unpaid' : 'paid' });
	}
	card.internal.kind = cardLater;
	Object.assign(session, { status: 'complete', url: null, customer_details: { email, name } });
	publishSnapshot(account, 'checkout.session.completed', session);
	return session.success_url.replace('{CHECKOUT_SESSION_ID}', session.id);
}

export function settleSession(account: Account, session: Session, outcome: 'succeeded' | 'failed') {
	const payment = account.paymentIntents.get(session.payment_intent ?? '');
	if (payment.status !== 'processing') throw new Error(`${payment.id} is not under way.`);
	payment.status = outcome === 'succeeded' ? outcome : 'requires_payment_method';
	if (outcome === 'succeeded') session.payment_status = 'paid';
	publishSnapshot(account, `checkout.session.async_payment_${outcome}`, session);
}
