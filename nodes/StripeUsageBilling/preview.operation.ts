import { readSubscription } from '../../lib/billing/subscriptions/find';
import { previewInvoice } from '../../lib/billing/invoices/preview';
import { optionsField } from '../shared/fields';
import { meterOptions } from '../shared/meter-fields';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { forEachItem } from '../shared/for-each-item';
import { located, subscriptionField } from './locators';
import { priceTableFields, readPriceTable, receiptsByCustomer, releasedTableField } from './tables';

const NOT_PREDICTED =
	"Stripe's summaries do not split a shared meter by model, so its invoice is not compared with the price table.";

export const preview: Operation = {
	fields: [
		subscriptionField,
		...priceTableFields,
		releasedTableField(
			'receiptsNode',
			"If set, the prediction takes your own ledger, and not Stripe's usage totals.",
		),
		optionsField(meterOptions),
	],

	async execute(context) {
		const stripe = await connectToStripe(context);
		const { table, indexes } = await readPriceTable(context, stripe);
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
			if (invoice.matches === null) warnings.push(NOT_PREDICTED);
			if (invoice.matches === false) {
				warnings.push(
					`Stripe's invoice for ${subscription.id} differs from the prediction by ${invoice.difference} ${invoice.currency}. Recent usage may lag. If it stays, run the go-live check.`,
				);
			}
			return invoice;
		});
	},
};
