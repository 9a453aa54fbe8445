import type { Account, Stamp } from '../account/account';
import { ApiError, invalid } from '../api/errors';
import { mergeMetadata, type Metadata, metadata } from '../api/metadata';
import { page, paging, passes } from '../api/paging';
import { currency, fields, flag, integer, none, type Read, text } from '../api/params';
import { route } from '../api/route';
import { cardError, charge } from '../cards/charge';
import { checkCardOwner } from '../cards/payment-methods';
import { checkChargeable } from '../invoicing/whole-units';

const MIN_USD_CENTS = 50;

export interface SetupIntent extends Stamp {
	status: 'succeeded' | 'processing' | 'requires_payment_method';
	customer: string | null;
	payment_method: string | null;
}

export interface PaymentIntent extends SetupIntent {
	amount: number;
	currency: string;
	description: string | null;
	metadata: Metadata;
}

export function checkAmount(amount: number, code: string, param: string) {
	checkChargeable(amount, code, param);
	if (code !== 'usd' || amount >= MIN_USD_CENTS) return;
	throw invalid('Amount must be at least $0.50 usd', param, 'amount_too_small');
}

export const addPayment = (account: Account, payment: Omit<PaymentIntent, keyof Stamp>) =>
	account.paymentIntents.add({ ...account.stamp('pi', 'payment_intent'), ...payment });

const hooks = fields({ inputs: fields({ tax: fields({ calculation: text() }) }) });

/** Only a saved card that is charged at once is simulated. */
const newPayment = fields(
	{ amount: integer(1), currency, customer: text(), payment_method: text(), confirm: flag },
	{ off_session: flag, description: text(1000), metadata, hooks },
);

/** A payment that fails is still listed, and waits for another card. */
function pay(account: Account, params: Read<typeof newPayment>) {
	const { amount, customer, payment_method, description = null } = params;
	account.customers.get(customer, 'customer');
	checkAmount(amount, params.currency, 'amount');
	checkCardOwner(account, customer, payment_method, 'payment_method');
	const calculation = params.hooks?.inputs.tax.calculation;
	if (calculation && !account.objects.has(calculation)) throw invalid('No such tax calculation.');
	const outcome = charge(account, account.paymentMethods.get(payment_method), amount);
	const payment = addPayment(account, {
		...{ amount, currency: params.currency, customer, description },
		status: outcome === 'working' ? 'succeeded' : 'requires_payment_method',
		payment_method: outcome === 'working' ? payment_method : null,
		metadata: mergeMetadata({}, params.metadata),
	});
	if (outcome === 'working') return payment;
	if (outcome === 'declined') throw cardError(outcome, 'invoice');
	throw new ApiError(402, 'Your card was declined. This transaction requires authentication.', {
		type: 'card_error',
		code: 'authentication_required',
	});
}

const PATH = '/v1/payment_intents';

export const paymentRoutes = [
	route(`POST ${PATH}`, 'paymentIntents', newPayment, ({ account }, params) =>
		pay(account, params),
	),
	route(
		`GET ${PATH}`,
		'paymentIntents',
		fields({}, { ...paging, customer: text() }),
		(call, params) => {
			const all = call.account.paymentIntents.all();
			return page(
				call,
				all.filter(({ customer }) => passes(params.customer, customer)),
				params,
			);
		},
	),
	route(`GET ${PATH}/:id`, 'paymentIntents', none, ({ account, id }) =>
		account.paymentIntents.get(id),
	),
	route('GET /v1/setup_intents/:id', 'setupIntents', none, ({ account, id }) =>
		account.setupIntents.get(id),
	),
];
