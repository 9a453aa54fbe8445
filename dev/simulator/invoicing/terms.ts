import type { Account } from '../account/account';
import { invalid } from '../api/errors';
import { fields, flag, integer, oneOf, orEmpty, text, type Values } from '../api/params';
import { checkCardOwner } from '../cards/payment-methods';
import type { Terms } from './invoices';

export const termParams = {
	collection_method: oneOf('charge_automatically', 'send_invoice'),
	days_until_due: integer(),
	default_payment_method: orEmpty(text()),
	automatic_tax: fields({ enabled: flag }),
};

export function termsOf(
	account: Account,
	params: { customer: string } & Partial<Values<typeof termParams>>,
): Terms {
	if ((params.collection_method === 'send_invoice') !== (params.days_until_due !== undefined)) {
		throw invalid(
			'days_until_due goes with collection_method=send_invoice, and is required there.',
			'days_until_due',
		);
	}
	checkCardOwner(account, params.customer, params.default_payment_method);
	return {
		collection_method: params.collection_method ?? 'charge_automatically',
		days_until_due: params.days_until_due ?? null,
		default_payment_method: params.default_payment_method ?? null,
		automatic_tax: params.automatic_tax ?? { enabled: false },
	};
}
