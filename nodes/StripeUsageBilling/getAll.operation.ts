import { activeSubscriptions } from '../../lib/billing/subscriptions/find';
import { describeSubscription } from '../../lib/billing/plans/describe';
import { allItems } from '../shared/items';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { forEachItem } from '../shared/for-each-item';
import { customerField, located } from './locators';

const customerFilter = { ...customerField, name: 'filters.customer' };

export const getAll: Operation = {
	fields: [
		{
			displayName: 'Return All',
			name: 'returnAll',
			type: 'boolean',
			default: false,
			description: 'Whether to return all results or only up to a given limit',
		},
		{
			displayName: 'Limit',
			name: 'limit',
			type: 'number',
			typeOptions: { minValue: 1 },
			default: 50,
			description: 'Max number of results to return',
			displayOptions: { show: { returnAll: [false] } },
		},
		{
			displayName: 'Filters',
			name: 'filters',
			type: 'collection',
			placeholder: 'Add Filter',
			default: {},
			options: [{ ...customerField, required: false }],
		},
	],

	async execute(context) {
		const stripe = await connectToStripe(context);
		return await forEachItem(context, allItems(context), async (index) => {
			const isFiltered = 'customer' in context.getNodeParameter('filters', index, {});
			const customer = isFiltered ? located(context, customerFilter, index) : undefined;
			const limit = context.getNodeParameter('returnAll', index)
				? undefined
				: context.getNodeParameter('limit', index);
			return (await activeSubscriptions(stripe, customer))
				.slice(0, limit)
				.map(describeSubscription);
		});
	},
};
