import type Stripe from 'stripe';
import type { Decimal } from '../../decimal';
import { badField, BillingError, quote } from '../../errors';
import { toMinorUnits } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS, toIso, toUnixSeconds } from '../../time';
import { amountOfMinor, isoOfSeconds } from '../stripe-values';
import type { Subscription } from '../subscriptions/subscription';
import { writeOnce } from '../write-once';

export const GRANTS = '/v1/billing/credit_grants';

/** The metadata key that says what a grant is for. Stripe accounts hold it, so it must never change. */
export const GRANTED_FOR = 'token_billing_granted_for';

/** Credit applies when the invoice is finalised, which can be 72 hours after its period. */
const EXPIRY_MARGIN_MS = 4 * DAY_MS;

/** Ahead of Stripe's default of 50, so that free credit is spent before prepaid credit. */
const FREE_PRIORITY = 40;

const MAX_REFERENCE_LENGTH = 200;

type Grant = Stripe.Billing.CreditGrant;
type Payer = Pick<Subscription, 'customer' | 'currency'>;

export const monetary = (amount: Decimal, currency: string) =>
	({
		type: 'monetary',
		monetary: {
			currency: currency.toLowerCase(),
			value: toMinorUnits(amount, currency).toNumber(),
		},
	}) as const;

export const FOR_USAGE = { scope: { price_type: 'metered' } } as const;

/** A grant that names prices pays no other product's invoice. With none it pays all usage. */
export const scopeOf = (prices: string[]) =>
	prices.length > 0 ? { scope: { prices: prices.map((id) => ({ id })) } } : FOR_USAGE;

/** A grant that was voided still counts as given, since someone meant to take it back. */
export async function writeGrant(
	stripe: StripeClient,
	{ customer, currency }: Payer,
	purpose: string,
	amount: Decimal,
	fields: Partial<Stripe.Billing.CreditGrantCreateParams>,
) {
	const params: Stripe.Billing.CreditGrantCreateParams = {
		customer,
		amount: monetary(amount, currency),
		applicability_config: FOR_USAGE,
		...fields,
		metadata: { ...fields.metadata, [GRANTED_FOR]: purpose },
	};
	return await writeOnce(stripe, {
		identity: ['grant', customer, purpose],
		find: async () =>
			(await stripe.list<Grant>(GRANTS, { customer })).find(
				({ metadata }) => metadata[GRANTED_FOR] === purpose,
			),
		create: (idempotencyKey) => stripe.post<Grant>(GRANTS, params, { idempotencyKey }),
	});
}

async function grantOnce(...order: Parameters<typeof writeGrant>) {
	const [, { currency }] = order;
	const { object: grant, created } = await writeGrant(...order);
	return {
		result: created ? 'granted' : 'unchanged',
		credit_grant_id: grant.id,
		amount: amountOfMinor(grant.amount.monetary?.value ?? 0, currency),
		currency,
		expires_at: grant.expires_at ? isoOfSeconds(grant.expires_at) : null,
	};
}

/** A period goes by its end, because replacing every item can move its start. */
export const grantForPeriod = (
	stripe: StripeClient,
	subscription: Payer & Pick<Subscription, 'id' | 'periodEndMs'>,
	amount: Decimal,
	prices: string[] = [],
) =>
	grantOnce(
		stripe,
		subscription,
		`period:${subscription.id}:${toIso(subscription.periodEndMs)}`,
		amount,
		{
			name: 'Monthly free credit',
			category: 'promotional',
			priority: FREE_PRIORITY,
			applicability_config: scopeOf(prices),
			expires_at: toUnixSeconds(subscription.periodEndMs + EXPIRY_MARGIN_MS),
		},
	);

interface Prepayment {
	amount: Decimal;
	/** Names the payment, so that it is credited once. */
	reference: string;
}

export function checkPrepayment(prepayment: Prepayment): Prepayment {
	const { amount, reference } = prepayment;
	if (amount.isZero()) {
		throw badField('Prepaid Amount', '0', 'buys no credit', 'Enter what the customer paid.');
	}
	if (reference && reference.length <= MAX_REFERENCE_LENGTH) return prepayment;
	const problem = `is blank or over ${MAX_REFERENCE_LENGTH} characters`;
	throw badField('Payment Reference', reference, problem, "Use the payment's or invoice's ID.");
}

export async function grantPrepaid(
	stripe: StripeClient,
	payer: Payer,
	{ amount, reference }: Prepayment,
) {
	const fields = { name: 'Prepaid credit', category: 'paid' };
	const grant = await grantOnce(stripe, payer, `payment:${reference}`, amount, fields);
	if (amount.eq(grant.amount)) return grant;
	throw new BillingError(
		`The payment ${quote(reference)} was already credited with ${grant.amount} ${grant.currency}`,
		'Give each payment its own reference.',
	);
}
