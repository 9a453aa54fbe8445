import type Stripe from 'stripe';
import type { StripeClient } from '../../stripe/client';
import { amountOfMinor, idOf, isoOfSeconds } from '../stripe-values';
import { describeMeterErrors } from './meter-errors';
import type { Topic } from './topics';

/** The body of a call from Stripe. A thin event has an ISO time and no `data`. */
export interface Notification {
	id: string;
	type: string;
	created: number | string;
	livemode: boolean;
	related_object?: { id: string } | null;
	data?: { object: unknown };
}

function describeInvoice(invoice: Stripe.Invoice, paid: boolean) {
	const customer = invoice.customer ? idOf(invoice.customer) : '';
	const currency = invoice.currency.toUpperCase();
	const amount = amountOfMinor(paid ? invoice.amount_paid : invoice.amount_due, currency);
	const who = invoice.customer_name ? `${invoice.customer_name} (${customer})` : customer;
	const what = `${amount} ${currency} for invoice ${invoice.number ?? invoice.id}`;
	const nextAttempt = invoice.next_payment_attempt
		? isoOfSeconds(invoice.next_payment_attempt)
		: null;
	const outlook = nextAttempt ? `; Stripe tries again on ${nextAttempt.slice(0, 10)}` : '';
	return {
		summary: paid ? `${who} paid ${what}.` : `The payment by ${who} of ${what} failed${outlook}.`,
		stripe_customer_id: customer,
		customer_name: invoice.customer_name ?? '',
		invoice_id: invoice.id,
		amount,
		currency,
		attempt_count: invoice.attempt_count,
		next_payment_attempt: nextAttempt,
		invoice_url: invoice.hosted_invoice_url ?? null,
	};
}

function describeAlert({ alert, customer, value }: Stripe.Billing.AlertTriggered) {
	const threshold = alert.usage_threshold;
	return {
		summary: `${customer} reached a usage of ${value}, which set off the alert "${alert.title}".`,
		stripe_customer_id: customer,
		alert_id: alert.id,
		meter_id: threshold ? idOf(threshold.meter) : null,
		threshold: threshold?.gte ?? null,
		value,
	};
}

async function detailsOf(event: Notification, topic: Topic, stripe: StripeClient) {
	const object = event.data?.object;
	if (topic === 'usageAlert') return describeAlert(object as Stripe.Billing.AlertTriggered);
	if (topic !== 'meterError') {
		return describeInvoice(object as Stripe.Invoice, topic === 'invoicePaid');
	}
	const report = await describeMeterErrors(stripe, event.id);
	return { ...report, meter_id: event.related_object?.id ?? null };
}

/** A verified event as one flat item, with a sentence that is ready to send to a person. */
export const describeEvent = async (event: Notification, topic: Topic, stripe: StripeClient) => ({
	event: topic,
	...(await detailsOf(event, topic, stripe)),
	type: event.type,
	event_id: event.id,
	created: typeof event.created === 'number' ? isoOfSeconds(event.created) : event.created,
	livemode: event.livemode,
});
