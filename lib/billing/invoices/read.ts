import type Stripe from 'stripe';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { toUnixSeconds } from '../../time';
import { PREVIEW } from '../rate-card/preview';
import type { Subscription } from '../subscriptions/subscription';

export const INVOICES = '/v1/invoices';

/** A subscription's invoices from some time on, drafts too. */
export function listInvoices(
	stripe: StripeClient,
	{ id, pricingPlan }: Pick<Subscription, 'id' | 'pricingPlan'>,
	sinceMs: number,
) {
	const created = { gte: toUnixSeconds(sinceMs) };
	return pricingPlan
		? stripe.list<Stripe.Invoice>(
				INVOICES,
				{ billing_cadence: pricingPlan.cadence, created },
				PREVIEW,
			)
		: stripe.list<Stripe.Invoice>(INVOICES, { subscription: id, created });
}

/** Stripe embeds only an invoice's first lines. */
export const linesOf = async (stripe: StripeClient, { id, lines }: Stripe.Invoice) =>
	lines.has_more
		? await stripe.list<Stripe.InvoiceLineItem>(path`/v1/invoices/${id}/lines`)
		: lines.data;

/** Stripe then collects it as it does any other invoice. */
export const finalise = (stripe: StripeClient, { id }: Stripe.Invoice) =>
	stripe.post<Stripe.Invoice>(path`/v1/invoices/${id}/finalize`, { auto_advance: true });
