// Stripe has no live balance. It does say what each finalised invoice drew from each grant.
import type Stripe from 'stripe';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { toUnixSeconds } from '../../time';
import { idOf } from '../stripe-values';
import { GRANTS } from './grants';

const TRANSACTIONS = '/v1/billing/credit_balance_transactions';

/** So many pages are always read, which shows a small account's older grants change too. */
const MIN_PAGES = 2;

export type CreditGrant = Stripe.Billing.CreditGrant;

export const grantsOf = (stripe: StripeClient, customer: string) =>
	stripe.list<CreditGrant>(GRANTS, { customer });

/** The account's newest grants, back to `sinceMs` at least. The list has no filter by time. */
export async function recentGrants(stripe: StripeClient, sinceMs: number): Promise<CreditGrant[]> {
	const all: CreditGrant[] = [];
	for (let pages = 1; ; pages++) {
		const query = { limit: 100, starting_after: all.at(-1)?.id };
		const { data, has_more } = await stripe.get<Stripe.ApiList<CreditGrant>>(GRANTS, query);
		all.push(...data);
		const isFarEnough = (data.at(-1)?.created ?? 0) < toUnixSeconds(sinceMs);
		if (!has_more || (isFarEnough && pages >= MIN_PAGES)) return all;
	}
}

/** By grant, the minor units that invoices have drawn, less what voided ones gave back. */
export async function drawnFrom(stripe: StripeClient, customer: string) {
	const drawn = new Map<string, number>();
	const all = await stripe.list<Stripe.Billing.CreditBalanceTransaction>(TRANSACTIONS, {
		customer,
	});
	for (const { credit_grant, debit, credit } of all) {
		const applied = debit?.type === 'credits_applied' ? debit.amount : undefined;
		const back = credit?.type === 'credits_application_invoice_voided' ? credit.amount : undefined;
		const change = (applied?.monetary?.value ?? 0) - (back?.monetary?.value ?? 0);
		drawn.set(idOf(credit_grant), (drawn.get(idOf(credit_grant)) ?? 0) + change);
	}
	return drawn;
}

/** Ends a grant now, unless it has ended already, and gives it. */
export async function expireGrant(stripe: StripeClient, id: string): Promise<CreditGrant> {
	const grant = await stripe.get<CreditGrant>(path`/v1/billing/credit_grants/${id}`);
	if (grant.expires_at || grant.voided_at) return grant;
	return await stripe.post<CreditGrant>(path`/v1/billing/credit_grants/${id}/expire`);
}
