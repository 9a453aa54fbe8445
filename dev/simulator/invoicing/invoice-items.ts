import type { Account } from '../account/account';
import type { Metadata } from '../api/metadata';
import type { Period } from './cycle';
import type { Bill } from './invoices';
import type { Line } from './lines';

export interface InvoiceItem {
	id: string;
	object: string;
	livemode: boolean;
	date: number;
	customer: string;
	amount: number;
	currency: string;
	description: string | null;
	discountable: boolean;
	/** Null while it is pending. */
	invoice: string | null;
	parent: { type: 'subscription_details'; subscription_details: { subscription: string } } | null;
	period: Period;
	proration: false;
	quantity: 1;
	test_clock: string | null;
	metadata: Metadata;
}

export const subscriptionOf = (item: InvoiceItem) =>
	item.parent?.subscription_details.subscription ?? null;

/** What the next invoice takes. One of a subscription leaves the items that name another. */
export const pendingItems = (
	account: Account,
	{ customer, currency, source }: Pick<Bill, 'customer' | 'currency' | 'source'>,
) =>
	account.invoiceItems
		.all()
		.filter((item) => !item.invoice && item.customer === customer && item.currency === currency)
		.filter((item) => !source || (subscriptionOf(item) ?? source) === source);

export const itemLine = (item: InvoiceItem): Line => ({
	billable: {
		id: item.id,
		name: item.description ?? '',
		pricing: { type: 'price_details', unit_amount_decimal: String(item.amount) },
		parent: () => ({
			type: 'invoice_item_details',
			invoice_item_details: {
				invoice_item: item.id,
				proration: false,
				subscription: subscriptionOf(item),
			},
			subscription_item_details: null,
		}),
	},
	description: item.description,
	metadata: item.metadata,
	period: item.period,
	quantity: 1,
	amount: item.amount,
	proration: false,
});
