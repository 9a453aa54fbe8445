import { BillingError } from '../../../lib/errors';
import { refreshContacts } from '../../../lib/ledger/manage/contacts';
import { listCustomers as list } from '../../../lib/reports/customer-list';
import { textField } from '../../shared/fields';
import { showWarnings } from '../../shared/hints';
import { optionalStripe, requiredStripe } from '../../shared/ledger';
import type { Action } from '../action';
import { forEachItem } from '../for-each-item';

export const listCustomers: Action = {
	name: 'List',
	action: 'List customers',
	description: "Give each customer's status, usage this period, margin and next invoice",
	usesStripe: true,
	fields: [
		textField(
			'Search',
			'search',
			'acme',
			'Part of a name, email address or ID, or a whole gateway name. Leave empty for all.',
		),
	],

	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const search = String(context.getNodeParameter('search', item, '') ?? '').trim();
			const { customers, failure } = await list(ledger, await optionalStripe(context), { search });
			if (failure)
				showWarnings(context, [`Customers with no usage or subscription are missing. ${failure}`]);
			return customers;
		}),
};

export const refreshCustomers: Action = {
	name: 'Refresh From Stripe',
	action: 'Refresh names and cards from Stripe',
	description: "Read the subscribers' names and cards now. A billing run does so once a day.",
	usesStripe: true,
	fields: [],

	execute: (context) =>
		forEachItem(context, async (ledger) => {
			const { customers, failure } = await refreshContacts(
				ledger,
				await requiredStripe(context),
				true,
			);
			if (failure) throw new BillingError('Stripe did not list the customers', failure);
			return { customers };
		}),
};
