import { readCustomerName, readSubscription } from '../../lib/billing/subscriptions/find';
import { readExported } from '../../lib/billing/plans/exported';
import { move as moveSubscription } from '../../lib/billing/plans/move';
import { describeSubscription } from '../../lib/billing/plans/describe';
import { BillingError } from '../../lib/errors';
import { unsettledCustomers } from '../../lib/ledger/format-1/read';
import { isNamed, optionalRows } from '../shared/earlier-node';
import { optionsField } from '../shared/fields';
import { meterOptions } from '../shared/meter-fields';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { forEachItem } from '../shared/for-each-item';
import { located, subscriptionField } from './locators';
import { priceTableFields, readPriceTable, releasedTableField } from './tables';

export const move: Operation = {
	fields: [
		{
			displayName:
				'Stripe never invoices usage that is timed before a move and arrives after it. Post all waiting usage first. With Token Billing Ledger you need no move: saving prices is enough.',
			name: 'moveNotice',
			type: 'notice',
			default: '',
		},
		subscriptionField,
		...priceTableFields,
		releasedTableField('ledgerNode', 'A customer who has an unsettled event there is not moved.'),
		optionsField([
			...meterOptions,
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
		const { table, indexes } = await readPriceTable(context, stripe);
		if (table.card.ratedByLedger) {
			throw new BillingError(
				'These prices come from Token Billing Ledger, which moves subscriptions by itself',
				'Remove this step. The next hourly run brings each subscription up to date.',
			);
		}
		const unsettled = isNamed(context, 'ledgerNode')
			? unsettledCustomers(optionalRows(context, 'ledgerNode'))
			: undefined;
		const exported = await readExported(stripe, table);
		return await forEachItem(context, indexes, async (index, warnings) => {
			const before = await readSubscription(stripe, located(context, subscriptionField, index));
			const customerName = await readCustomerName(stripe, before.customer);
			const { subscription, changed, ...moved } = await moveSubscription(stripe, before, exported, {
				switchToFlexible:
					context.getNodeParameter('options.switchToFlexible', index, false) === true,
				unsettled,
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
