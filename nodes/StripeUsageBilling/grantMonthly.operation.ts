import { grantForPeriod } from '../../lib/billing/credits/grants';
import { readSubscription } from '../../lib/billing/subscriptions/find';
import { checkBilling } from '../../lib/billing/subscriptions/subscription';
import { BillingError } from '../../lib/errors';
import { toIso } from '../../lib/time';
import { allItems } from '../shared/items';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { creditFields, isInTokens, NO_CREDIT, readCredit, whenInTokens } from './credit-fields';
import { forEachItem } from '../shared/for-each-item';
import { located, subscriptionField } from './locators';
import { pricesField, readPrices, receiptsByCustomer, releasedTableField } from './tables';

export const grantMonthly: Operation = {
	fields: [
		subscriptionField,
		...creditFields,
		{ ...pricesField, displayOptions: whenInTokens },
		releasedTableField(
			'receiptsNode',
			"If set, tokens are valued at each customer's own mix, and not at the table's average price.",
			{ displayOptions: whenInTokens },
		),
	],

	async execute(context) {
		const stripe = await connectToStripe(context);
		const prices = isInTokens(context) ? readPrices(context) : undefined;
		const book = prices?.book;
		const indexes = prices?.indexes ?? allItems(context);
		const receiptsOf = receiptsByCustomer(context);
		return await forEachItem(context, indexes, async (index, warnings) => {
			const subscription = await readSubscription(
				stripe,
				located(context, subscriptionField, index),
			);
			const { id, customer, currency, periodEndMs } = subscription;
			checkBilling(subscription);
			if (subscription.pricingPlan) {
				throw new BillingError(
					`${id} is on a pricing plan, which grants its own credit`,
					'Use the operation Set on Pricing Plan.',
				);
			}
			const { amount, valuedAt } = readCredit(context, index, {
				currency,
				book,
				receipts: receiptsOf(customer),
			});
			const subject = {
				subscription_id: id,
				stripe_customer_id: customer,
				period_end: toIso(periodEndMs),
			};
			if (amount.isZero()) {
				warnings.push(NO_CREDIT);
				return { result: 'skipped', reason: NO_CREDIT, ...subject };
			}
			const grant = await grantForPeriod(stripe, subscription, amount);
			return {
				...grant,
				...subject,
				...(valuedAt && grant.result === 'granted' && { valued_at: valuedAt }),
			};
		});
	},
};
