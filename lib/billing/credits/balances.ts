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

/** Below zero where a voided invoice gave credit back. */
export interface Draw {
	grant: string;
	invoice: string;
	minorUnits: number;
	/** In Unix seconds. */
	created: number;
}

export async function drawsOf(stripe: StripeClient, customer: string): Promise<Draw[]> {
	const all = await stripe.list<Stripe.Billing.CreditBalanceTransaction>(TRANSACTIONS, {
		customer,
	});
	return all.flatMap(({ credit_grant, debit, credit, created }) => {
		const invoice = (debit?.credits_applied ?? credit?.credits_application_invoice_voided)?.invoice;
		const minorUnits = (debit?.amount.monetary?.value ?? 0) - (credit?.amount.monetary?.value ?? 0);
		return invoice
			? { grant: idOf(credit_grant), invoice: idOf(invoice), minorUnits, created }
			: [];
	});
}

/** By grant, the minor units that invoices have drawn, less what voided ones gave back. */
export function drawnByGrant(draws: Draw[]): Map<string, number> {
	const drawn = new Map<string, number>();
	for (const { grant, minorUnits } of draws) {
		drawn.set(grant, (drawn.get(grant) ?? 0) + minorUnits);
	}
	return drawn;
}

export const readGrant = (stripe: StripeClient, id: string) =>
	stripe.get<CreditGrant>(path`/v1/billing/credit_grants/${id}`);

/** Ends a grant now, unless it has ended already, and gives it. */
export async function expireGrant(stripe: StripeClient, id: string): Promise<CreditGrant> {
	const grant = await readGrant(stripe, id);
	if (grant.expires_at || grant.voided_at) return grant;
	return await stripe.post<CreditGrant>(path`/v1/billing/credit_grants/${id}/expire`);
}
