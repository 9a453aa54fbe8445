import { grantForPeriod } from '../../lib/billing/credits/grants';
import { readSubscription } from '../../lib/billing/find-subscriptions';
import { checkBilling } from '../../lib/billing/subscriptions';
import { BillingError } from '../../lib/errors';
import { toIso } from '../../lib/time';
import { showWarnings } from '../shared/hints';
import { creditFields, isInTokens, readCredit, whenInTokens } from './credit-fields';
import { located, subscriptionField } from './locators';
import { allItems, forEachItem, type Operation } from './operation';
import { pricesField, readPrices, receiptsByCustomer, receiptsField } from './tables';

const NOTHING_TO_GRANT =
	'The credit comes to less than the smallest unit of the currency, so none was granted.';

export const grantMonthly: Operation = {
	fields: [
		subscriptionField,
		...creditFields,
		{ ...pricesField, displayOptions: whenInTokens },
		{
			...receiptsField(
				"The earlier node that reads billing_receipts, to value the tokens at each customer's own mix. Without it they are valued at the table's average price.",
			),
			displayOptions: whenInTokens,
		},
	],

	async execute(context, stripe) {
		const prices = isInTokens(context) ? readPrices(context) : undefined;
		const book = prices?.book;
		const receiptsOf = receiptsByCustomer(context);
		const warnings: string[] = [];
		const outcomes = await forEachItem(
			context,
			prices?.indexes ?? allItems(context),
			async (index) => {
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
					warnings.push(NOTHING_TO_GRANT);
					return { result: 'skipped', ...subject };
				}
				const grant = await grantForPeriod(stripe, subscription, amount);
				return {
					...grant,
					...subject,
					...(valuedAt && grant.result === 'granted' && { valued_at: valuedAt }),
				};
			},
		);
		showWarnings(context, warnings);
		return outcomes;
	},
};
