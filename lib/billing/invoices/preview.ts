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
import { type PeriodUsage, usageInPeriod } from './predict-usage';
import { amountOfMinor, idOf } from '../stripe-values';
import { feeItems, flatFee } from '../subscriptions/items';
import type { Subscription } from '../subscriptions/subscription';

type Line = Stripe.InvoiceLineItem;

export async function readPreview(
	stripe: StripeClient,
	{ id, pricingPlan }: Pick<Subscription, 'id' | 'pricingPlan'>,
) {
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

const totalOf = (parts: Array<{ amount: number }>, currency: string) =>
	fromMinorUnits(sum(parts.map(({ amount }) => amount)), currency);

/** Before credit, discounts and tax, which Stripe settles only when it finalises. */
function compare(subscription: Subscription, lines: Line[], usage: PeriodUsage[], source: string) {
	const { currency } = subscription;
	const text = (amount = ZERO) => formatAmount(amount, currency);
	// A fee is charged in advance, so the last invoice has none.
	const platformFee = subscription.endsWithPeriod ? ZERO : flatFee(subscription);
	const prediction = predictInvoice(usage, { layout: 'meterPerPrice', currency, platformFee });
	const priceIds = usage.map(({ priceId }) => priceId);
	const other = totalOf(otherLines(subscription, lines, priceIds), currency);
	const predicted = prediction.total.plus(other);
	const difference = totalOf(lines, currency).minus(predicted);
	return {
		matches: difference.isZero(),
		difference: text(difference),
		predicted_subtotal: text(predicted),
		prediction: {
			usage_from: source,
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

const NOT_COMPARED = {
	matches: null,
	difference: null,
	predicted_subtotal: null,
	prediction: null,
};

/** Stripe's upcoming invoice beside ours. */
export async function previewInvoice(
	stripe: StripeClient,
	subscription: Subscription,
	table: PriceTable,
	receipts?: Receipt[],
) {
	const { currency } = subscription;
	const usage = await usageInPeriod(stripe, subscription, table, receipts);
	const { invoice, lines } = await readPreview(stripe, subscription);
	const { prediction, ...verdict } = usage
		? compare(subscription, lines, usage, receipts ? 'receipts' : 'stripe')
		: NOT_COMPARED;
	const credits = (invoice.total_pretax_credit_amounts ?? []).filter(
		({ type }) => type === 'credit_balance_transaction',
	);
	return {
		total: amountOfMinor(invoice.total, currency),
		currency,
		...verdict,
		subtotal: formatAmount(totalOf(lines, currency), currency),
		credit_applied: formatAmount(totalOf(credits, currency), currency),
		subscription_id: subscription.id,
		stripe_customer_id: subscription.customer,
		period_start: toIso(subscription.periodStartMs),
		period_end: toIso(subscription.periodEndMs),
		lines: lines.map(({ description, quantity, amount }) => ({
			description,
			quantity,
			amount: amountOfMinor(amount, currency),
		})),
		prediction,
	};
}
