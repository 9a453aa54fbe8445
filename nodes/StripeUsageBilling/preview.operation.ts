import { readSubscription } from '../../lib/billing/subscriptions/find';
import { previewInvoice } from '../../lib/billing/invoices/preview';
import { nodeField } from '../shared/earlier-node';
import { optionsField } from '../shared/fields';
import { meterOptions } from '../shared/meter-fields';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { forEachItem } from './for-each-item';
import { located, subscriptionField } from './locators';
import { priceTableFields, readPriceTable, receiptsByCustomer } from './tables';

export const preview: Operation = {
	fields: [
		subscriptionField,
		...priceTableFields,
		nodeField(
			'receiptsNode',
			"If set, the prediction takes your own ledger, and not Stripe's usage totals.",
		),
		optionsField(meterOptions),
	],

	async execute(context) {
		const stripe = await connectToStripe(context);
		const { table, indexes } = readPriceTable(context);
		const receiptsOf = receiptsByCustomer(context);
		return await forEachItem(context, indexes, async (index, warnings) => {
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
	},
};
