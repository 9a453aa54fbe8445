import { readSubscription } from '../../lib/billing/find-subscriptions';
import { previewInvoice } from '../../lib/billing/preview-invoice';
import { showWarnings } from '../shared/hints';
import { located, subscriptionField } from './locators';
import { forEachItem, type Operation } from './operation';
import {
	optionsField,
	priceTableFields,
	readPriceTable,
	receiptsByCustomer,
	receiptsField,
} from './tables';

export const preview: Operation = {
	fields: [
		subscriptionField,
		...priceTableFields,
		receiptsField(
			"The earlier node that reads billing_receipts, to predict from your own ledger. Without it the prediction takes Stripe's usage totals.",
		),
		optionsField(),
	],

	async execute(context, stripe) {
		const { table, indexes } = readPriceTable(context);
		const receiptsOf = receiptsByCustomer(context);
		const warnings: string[] = [];
		const outcomes = await forEachItem(context, indexes, async (index) => {
			const subscription = await readSubscription(
				stripe,
				located(context, subscriptionField, index),
			);
			const invoice = await previewInvoice(
				stripe,
				subscription,
				table,
				receiptsOf(subscription.customer),
			);
			if (!invoice.matches) {
				warnings.push(
					`Stripe's invoice for ${subscription.id} differs from the prediction by ${invoice.difference} ${invoice.currency}. Recent usage may lag. If it stays, run the go-live check and Reconcile.`,
				);
			}
			return invoice;
		});
		showWarnings(context, warnings);
		return outcomes;
	},
};
