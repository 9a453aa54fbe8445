// Charging a saved card, and finding the payments that were taken back.
import type Stripe from 'stripe';
import type { Decimal } from '../../decimal';
import { toMinorUnits } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { StripeError } from '../../stripe/stripe-error';
import { DAY_MS, toUnixSeconds } from '../../time';
import { idOf } from '../stripe-values';
import { readCustomer } from '../subscriptions/find';
import { keyOf, writeOnce } from '../write-once';
import { CREDIT, LEDGER, TOP_UP } from './metadata';

const PAYMENTS = '/v1/payment_intents';

/** A refund can fail for this long, and a dispute can take this long to be decided. */
const REFUND_OPEN_MS = 31 * DAY_MS;
const DISPUTE_OPEN_MS = 180 * DAY_MS;

export type Payment = Stripe.PaymentIntent;

export const readPayment = (stripe: StripeClient, id: string) =>
	stripe.get<Payment>(path`/v1/payment_intents/${id}`);

/** A bank payment can take days, and can still fail. */
export const outcomeOf = ({ status }: { status: string }) => {
	if (status === 'succeeded') return 'paid';
	return status === 'requires_payment_method' || status === 'canceled' ? 'failed' : 'waiting';
};

export interface CardCharge {
	/** The same in every attempt at this charge. */
	key: string;
	ledgerId: string;
	customer: string;
	/** The subscription's own, which comes before the customer's default. */
	paymentMethod?: string;
	currency: string;
	amount: Decimal;
	description: string;
	automaticTax: boolean;
}

export const findCharge = async (stripe: StripeClient, customer: string, key: string) =>
	(await stripe.list<Payment>(PAYMENTS, { customer })).find(
		({ metadata }) => metadata[TOP_UP] === key,
	);

async function withTax(
	stripe: StripeClient,
	{ key, customer, currency }: CardCharge,
	amount: number,
) {
	const params: Stripe.Tax.CalculationCreateParams = {
		customer,
		currency: currency.toLowerCase(),
		line_items: [{ amount, reference: key, tax_behavior: 'exclusive' }],
	};
	const day = Math.floor(stripe.connection.clock.now() / DAY_MS);
	const { id, amount_total } = await stripe.post<Stripe.Tax.Calculation>(
		'/v1/tax/calculations',
		params,
		{ idempotencyKey: keyOf(['tax', key, day]) },
	);
	return { amount: amount_total, hooks: { inputs: { tax: { calculation: id! } } } };
}

/** Gives nothing where there is no card, or the bank declines it or wants the customer present. */
export async function chargeOnce(stripe: StripeClient, charge: CardCharge) {
	const { key, customer, currency, amount, description } = charge;
	const create = async (idempotencyKey: string): Promise<Payment | undefined> => {
		const card =
			charge.paymentMethod ??
			(await readCustomer(stripe, customer)).invoice_settings?.default_payment_method;
		if (!card) return undefined;
		const minor = toMinorUnits(amount, currency).toNumber();
		const params: Stripe.PaymentIntentCreateParams = {
			...(charge.automaticTax ? await withTax(stripe, charge, minor) : { amount: minor }),
			currency: currency.toLowerCase(),
			customer,
			payment_method: idOf(card),
			off_session: true,
			confirm: true,
			description,
			metadata: { [LEDGER]: charge.ledgerId, [CREDIT]: amount.toFixed(), [TOP_UP]: key },
		};
		return await stripe
			.post<Payment>(PAYMENTS, params, { idempotencyKey })
			.catch((error: unknown) => {
				if (error instanceof StripeError && error.status === 402) return undefined;
				throw error;
			});
	};
	const find = () => findCharge(stripe, customer, key);
	return (await writeOnce(stripe, { identity: ['top-up', key], find, create })).object;
}

export interface Reversal {
	id: string;
	kind: 'refund' | 'dispute';
	payment: string;
	/** What the customer has back. It is 0 for a refund that failed or a dispute that was won. */
	minorUnits: number;
}

/** An inquiry, whose statuses start with `warning`, takes no money. */
const TAKES_NO_MONEY = /^(failed|canceled|won|warning_.*)$/;

/** All that is new since `sinceMs`, or that can still change. */
export async function listReversals(stripe: StripeClient, sinceMs: number): Promise<Reversal[]> {
	const list = async (kind: Reversal['kind'], openMs: number) => {
		const created = { gte: toUnixSeconds(sinceMs - openMs) };
		const all = await stripe.list<Stripe.Refund | Stripe.Dispute>(`/v1/${kind}s`, { created });
		return all.flatMap(({ id, payment_intent, status, amount }): Reversal[] => {
			const minorUnits = TAKES_NO_MONEY.test(status ?? '') ? 0 : amount;
			return payment_intent ? [{ id, kind, payment: idOf(payment_intent), minorUnits }] : [];
		});
	};
	return [...(await list('refund', REFUND_OPEN_MS)), ...(await list('dispute', DISPUTE_OPEN_MS))];
}
