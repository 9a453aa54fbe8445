import type { IExecuteFunctions } from 'n8n-workflow';
import { readStripeCustomer } from '../../../lib/billing/metering/amount';
import { changePlan as change } from '../../../lib/ledger/manage/change-plan';
import { type PlanRequest, subscribeCustomer } from '../../../lib/ledger/manage/plans';
import { setPrepaid as set } from '../../../lib/ledger/payments/make-prepaid';
import { optionsField, textField } from '../../shared/fields';
import { showWarnings } from '../../shared/hints';
import { requiredStripe } from '../../shared/ledger';
import { daysUntilDueField, includedField } from '../../shared/plan-fields';
import type { Action } from '../action';
import { collectionAt, forEachItem } from '../for-each-item';
import { customerField } from '../usage/fields';

const customer = customerField("The customer's ID in Stripe");

function requestAt(context: IExecuteFunctions, item: number): PlanRequest {
	const included = context.getNodeParameter('included.values', item, []) as PlanRequest['included'];
	return {
		customer: context.getNodeParameter('customer', item),
		fee: context.getNodeParameter('fee', item, ''),
		included: included?.length ? included : undefined,
	};
}

export const subscribe: Action = {
	name: 'Subscribe',
	action: 'Subscribe a customer to the saved prices',
	description: 'Start invoicing their usage monthly. Running it again changes nothing.',
	usesStripe: true,
	fields: [
		customer,
		textField(
			'Monthly Fee',
			'fee',
			'49',
			'Charged at the start of each period. Leave empty for none.',
		),
		includedField,
		optionsField([daysUntilDueField]),
	],

	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const { daysUntilDue } = collectionAt(context, 'options', item);
			const request = { ...requestAt(context, item), daysUntilDue };
			const made = await subscribeCustomer(ledger, await requiredStripe(context), request);
			showWarnings(context, made.warnings);
			return made;
		}),
};

export const changePlan: Action = {
	name: 'Change Plan',
	action: "Change a customer's plan",
	description: 'Set another fee or other included tokens on the same subscription',
	usesStripe: true,
	fields: [
		customer,
		textField(
			'Monthly Fee',
			'fee',
			'49',
			'Stripe prorates it. Leave empty to keep the fee, or give 0 for none.',
		),
		{
			...includedField,
			description:
				'They replace the present ones for the whole of this period. Add none to keep those, or one of 0 tokens to end them.',
		},
	],

	execute: (context) =>
		forEachItem(context, async (ledger, item) =>
			change(ledger, await requiredStripe(context), requestAt(context, item)),
		),
};

export const setPrepaid: Action = {
	name: 'Make Prepaid',
	action: 'Make a customer prepaid',
	description: 'Let the check allow a subscriber only what their credit covers',
	usesStripe: true,
	fields: [
		customer,
		{
			displayName: 'Prepaid',
			name: 'prepaid',
			type: 'boolean',
			default: true,
			description:
				"Whether they need credit, for this period's usage so far too. Turn it off to serve them without.",
		},
	],

	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const id = readStripeCustomer(context.getNodeParameter('customer', item));
			const prepaid = context.getNodeParameter('prepaid', item) === true;
			await set(ledger, await requiredStripe(context), id, prepaid);
			return { stripe_customer_id: id, prepaid };
		}),
};
