import type { Account, Stamp } from '../account/account';
import { invalid } from '../api/errors';
import { page, paging, passes } from '../api/paging';
import { fields, integer, text } from '../api/params';
import { timeRange, within } from '../api/ranges';
import { route } from '../api/route';
import { publishSnapshot } from '../webhooks/events';

/** A refund or a dispute. */
export interface Reversal extends Stamp {
	amount: number;
	currency: string;
	payment_intent: string;
	status: string;
}

function paid(account: Account, id: string) {
	const payment = account.paymentIntents.get(id, 'payment_intent');
	if (payment.status === 'succeeded') return payment;
	throw invalid('This PaymentIntent does not have a successful charge.', 'payment_intent');
}

export function addRefund(account: Account, payment_intent: string, minorUnits?: number): Reversal {
	const { amount: whole, currency } = paid(account, payment_intent);
	const left = account.refunds
		.all()
		.filter((one) => one.payment_intent === payment_intent && one.status !== 'failed')
		.reduce((rest, { amount }) => rest - amount, whole);
	const amount = minorUnits ?? left;
	if (left === 0)
		throw invalid('The charge is already refunded.', undefined, 'charge_already_refunded');
	if (amount > left) throw invalid('The refund is greater than the unrefunded amount.', 'amount');
	const stamp = account.stamp('re', 'refund');
	const refund = account.refunds.add({
		...stamp,
		amount,
		currency,
		payment_intent,
		status: 'succeeded',
	});
	publishSnapshot(account, 'refund.created', refund);
	return refund;
}

export function addDispute(account: Account, payment_intent: string): Reversal {
	const { amount, currency } = paid(account, payment_intent);
	const stamp = account.stamp('du', 'dispute');
	const dispute = account.disputes.add({
		...stamp,
		amount,
		currency,
		payment_intent,
		status: 'needs_response',
	});
	publishSnapshot(account, 'charge.dispute.created', dispute);
	return dispute;
}

const filters = fields({}, { ...paging, created: timeRange, payment_intent: text() });

const listOf = (name: 'refunds' | 'disputes', resource: 'charges' | 'disputes') =>
	route(`GET /v1/${name}`, resource, filters, (call, params) => {
		const found = call.account[name]
			.all()
			.filter((one) => within(params.created, one.created))
			.filter((one) => passes(params.payment_intent, one.payment_intent));
		return page(call, found, params);
	});

const newRefund = fields({ payment_intent: text() }, { amount: integer(1) });

export const reversalRoutes = [
	route('POST /v1/refunds', 'charges', newRefund, ({ account }, params) =>
		addRefund(account, params.payment_intent, params.amount),
	),
	listOf('refunds', 'charges'),
	listOf('disputes', 'disputes'),
];
