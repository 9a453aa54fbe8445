import type Stripe from 'stripe';
import { sum, ZERO } from '../../decimal';
import type { Receipt } from '../receipt';
import { formatAmount, fromMinorUnits } from '../../pricing/currency';
import { predictInvoice } from '../../pricing/invoice';
import { PREVIEW } from '../rate-card/preview';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { toIso } from '../../time';
import type { PriceTable } from '../plans/exported';
import { usageInPeriod } from './predict-usage';
import { amountOfMinor, idOf } from '../stripe-values';
import { feeItems, flatFee } from '../subscriptions/items';
import type { Subscription } from '../subscriptions/subscription';

type Line = Stripe.InvoiceLineItem;

async function readPreview(stripe: StripeClient, { id, pricingPlan }: Subscription) {
	const options = pricingPlan && PREVIEW;
	const subject = pricingPlan ? { billing_cadence: pricingPlan.cadence } : { subscription: id };
	const invoice = await stripe.post<Stripe.Invoice>(
		'/v1/invoices/create_preview',
		subject,
		options,
	);
	const lines = invoice.lines.has_more
		? await stripe.list<Line>(path`/v1/invoices/${invoice.id}/lines`, {}, options)
		: invoice.lines.data;
	return { invoice, lines };
}

/** Lines that no table predicts: one-off items, and usage that was closed when a price was replaced. */
function otherLines(
	subscription: Subscription,
	lines: Line[],
	predicted: Array<string | undefined>,
) {
	if (subscription.pricingPlan)
		return lines.filter(({ parent }) => parent?.type === 'invoice_item_details');
	const known = new Set([...predicted, ...feeItems(subscription).map(({ price }) => price.id)]);
	return lines.filter(({ pricing, parent }) => {
		const price = pricing?.price_details?.price;
		return !price || !known.has(idOf(price)) || parent?.subscription_item_details?.proration;
	});
}

/**
 * Stripe's upcoming invoice beside ours. They are compared before credit, discounts and tax, which
 * Stripe settles only when it finalises.
 */
export async function previewInvoice(
	stripe: StripeClient,
	subscription: Subscription,
	table: PriceTable,
	receipts?: Receipt[],
) {
	const { currency } = subscription;
	const usage = await usageInPeriod(stripe, subscription, table, receipts);
	const { invoice, lines } = await readPreview(stripe, subscription);
	const totalOf = (parts: Array<{ amount: number }>) =>
		fromMinorUnits(sum(parts.map(({ amount }) => amount)), currency);
	const text = (amount = ZERO) => formatAmount(amount, currency);

	// A fee is charged in advance, so the last invoice has none.
	const platformFee = subscription.endsWithPeriod ? ZERO : flatFee(subscription);
	const prediction = predictInvoice(usage, { layout: 'meterPerPrice', currency, platformFee });
	const other = totalOf(
		otherLines(
			subscription,
			lines,
			usage.map(({ priceId }) => priceId),
		),
	);
	const predicted = prediction.total.plus(other);
	const difference = totalOf(lines).minus(predicted);
	const credits = (invoice.total_pretax_credit_amounts ?? []).filter(
		({ type }) => type === 'credit_balance_transaction',
	);
	return {
		subscription_id: subscription.id,
		stripe_customer_id: subscription.customer,
		period_start: toIso(subscription.periodStartMs),
		period_end: toIso(subscription.periodEndMs),
		currency,
		total: amountOfMinor(invoice.total, currency),
		credit_applied: text(totalOf(credits)),
		subtotal: text(totalOf(lines)),
		predicted_subtotal: text(predicted),
		difference: text(difference),
		matches: difference.isZero(),
		lines: lines.map(({ description, quantity, amount }) => ({
			description,
			quantity,
			amount: amountOfMinor(amount, currency),
		})),
		prediction: {
			usage_from: receipts ? 'receipts' : 'stripe',
			flat_fee: text(platformFee),
			other_lines: text(other),
			usage: prediction.lines.map(({ price, quantity, amount }) => ({
				model: price?.model,
				token_type: price?.tokenType,
				quantity: quantity.toString(),
				amount: text(amount),
			})),
		},
	};
}
