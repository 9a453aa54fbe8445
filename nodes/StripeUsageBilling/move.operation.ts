import { readCustomerName, readSubscription } from '../../lib/billing/find-subscriptions';
import { readExported } from '../../lib/billing/plans/exported';
import { move as moveSubscription } from '../../lib/billing/plans/move';
import { customersWithWaitingUsage } from '../../lib/billing/plans/waiting-usage';
import { describeSubscription } from '../../lib/billing/subscriptions';
import { isNamed, nodeField, optionalRows } from '../shared/earlier-node';
import { optionsField } from '../shared/fields';
import { meterOptions } from '../shared/meter-fields';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { forEachItem } from './for-each-item';
import { located, subscriptionField } from './locators';
import { priceTableFields, readPriceTable } from './tables';

export const move: Operation = {
	fields: [
		{
			displayName:
				'Stripe bills the usage that it holds at the old prices. To keep usage that is still waiting, turn on bill_late_usage_now in the hourly metering, and move at least 55 minutes before its next run.',
			name: 'moveNotice',
			type: 'notice',
			default: '',
		},
		subscriptionField,
		...priceTableFields,
		nodeField(
			'inboxNode',
			'Give it the open and held rows. A customer who has usage waiting there is not moved.',
		),
		nodeField('ledgerNode', 'A customer who has an unsettled event there is not moved.'),
		optionsField([
			...meterOptions,
			nodeField(
				'customersNode',
				"Needed if waiting usage carries a gateway's name for the customer.",
			),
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

	async execute(context) {
		const stripe = await connectToStripe(context);
		const { table, indexes } = readPriceTable(context);
		const waiting = customersWithWaitingUsage(
			optionalRows(context, 'inboxNode'),
			optionalRows(context, 'options.customersNode'),
			optionalRows(context, 'ledgerNode'),
		);
		const exported = await readExported(stripe, table);
		return await forEachItem(context, indexes, async (index, warnings) => {
			const before = await readSubscription(stripe, located(context, subscriptionField, index));
			const customerName = await readCustomerName(stripe, before.customer);
			const { subscription, changed, ...moved } = await moveSubscription(stripe, before, exported, {
				switchToFlexible:
					context.getNodeParameter('options.switchToFlexible', index, false) === true,
				hasWaitingUsage: waiting.has(before.customer),
				inboxUnread: !isNamed(context, 'inboxNode'),
			});
			warnings.push(...moved.warnings);
			return {
				result: changed ? 'moved' : 'unchanged',
				...describeSubscription({ ...subscription, customerName }),
				...moved,
			};
		});
	},
};
