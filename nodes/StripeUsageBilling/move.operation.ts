import { readCustomerName, readSubscription } from '../../lib/billing/find-subscriptions';
import { readExported } from '../../lib/billing/plans/exported';
import { move as moveSubscription } from '../../lib/billing/plans/move';
import { customersWithWaitingUsage } from '../../lib/billing/plans/waiting-usage';
import { describeSubscription } from '../../lib/billing/subscriptions';
import { earlierNodeField, rowsFromParameter } from '../shared/earlier-node';
import { showWarnings } from '../shared/hints';
import { located, subscriptionField } from './locators';
import { forEachItem, type Operation } from './operation';
import { optionsField, priceTableFields, readPriceTable } from './tables';

export const move: Operation = {
	fields: [
		{
			displayName:
				'Stripe bills the usage that it holds at the old prices. Usage from before the move that reaches it later is not invoiced, so move right after a metering run.',
			name: 'moveNotice',
			type: 'notice',
			default: '',
		},
		subscriptionField,
		...priceTableFields,
		earlierNodeField({
			displayName: 'Inbox From Node',
			name: 'inboxNode',
			example: 'Read inbox',
			description:
				'The earlier node that reads the open rows of billing_inbox. A customer who has usage waiting there is not moved.',
		}),
		optionsField([
			earlierNodeField({
				displayName: 'Customers From Node',
				name: 'customersNode',
				example: 'Read customers',
				description:
					"The earlier node that reads billing_customers, if waiting usage carries a gateway's name for the customer",
			}),
			{
				displayName: 'Switch Classic to Flexible Billing',
				name: 'switchToFlexible',
				type: 'boolean',
				default: false,
				description:
					'Whether to switch a subscription in classic billing mode first, so that its usage is kept. Stripe cannot switch it back.',
			},
		]),
	],

	async execute(context, stripe) {
		const { table, indexes } = readPriceTable(context);
		const waiting = customersWithWaitingUsage(
			rowsFromParameter(context, 'inboxNode'),
			rowsFromParameter(context, 'options.customersNode'),
		);
		const exported = await readExported(stripe, table);
		const warnings: string[] = [];
		const outcomes = await forEachItem(context, indexes, async (index) => {
			const before = await readSubscription(stripe, located(context, subscriptionField, index));
			const customerName = await readCustomerName(stripe, before.customer);
			const { subscription, changed, ...moved } = await moveSubscription(stripe, before, exported, {
				switchToFlexible:
					context.getNodeParameter('options.switchToFlexible', index, false) === true,
				hasWaitingUsage: waiting.has(before.customer),
			});
			warnings.push(...moved.warnings);
			return {
				result: changed ? 'moved' : 'unchanged',
				...describeSubscription({ ...subscription, customerName }),
				...moved,
			};
		});
		showWarnings(context, warnings);
		return outcomes;
	},
};
