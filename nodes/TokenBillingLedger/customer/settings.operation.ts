import * as settings from '../../../lib/ledger/manage/settings';
import { countField, optionsField, textField } from '../../shared/fields';
import type { Action } from '../action';
import { collectionAt, forEachItem } from '../for-each-item';
import { customerField } from '../usage/fields';

const idOrName = customerField("The customer's ID in Stripe, or your gateway's name for them");

export const mapName: Action = {
	name: 'Map Gateway Name',
	action: 'Map a gateway name to a customer',
	description: 'Bill the usage that comes under a name to a Stripe customer, held usage too',
	fields: [
		{
			...textField('Gateway Name', 'gatewayName', 'acme-prod', 'As the usage has it'),
			required: true,
		},
		textField(
			'Customer ID',
			'payer',
			'cus_A1b2C3',
			'Leave empty to unmap the name, so that its usage is held',
		),
	],

	execute: (context) =>
		forEachItem(context, (ledger, item) =>
			settings.mapName(
				ledger,
				context.getNodeParameter('gatewayName', item),
				context.getNodeParameter('payer', item),
			),
		),
};

export const setBudget: Action = {
	name: 'Set Budget',
	action: "Set a customer's budget",
	description: 'Limit what the check allows, and be alerted at 50, 80 and 100% of it',
	fields: [
		idOrName,
		{
			...optionsField([
				textField('Daily Budget', 'daily_budget', '20', 'For each UTC day. Leave empty for none.'),
				textField(
					'Monthly Budget',
					'monthly_budget',
					'200',
					'For each billing period. Leave empty for none.',
				),
				countField(
					'Monthly Tokens',
					'monthly_tokens',
					'For each billing period. Zero is no limit.',
				),
			]),
			displayName: 'Limits',
			name: 'limits',
			placeholder: 'Add Limit',
			description: 'A limit that is not added here stays as it is',
		},
	],

	execute: (context) =>
		forEachItem(context, (ledger, item) =>
			settings.setBudget(
				ledger,
				context.getNodeParameter('customer', item),
				collectionAt(context, 'limits', item),
			),
		),
};

export const markFree: Action = {
	name: 'Mark as Free',
	action: 'Mark a customer as free',
	description: 'Keep their held and future usage in the reports, and on no invoice',
	fields: [
		idOrName,
		{
			displayName: 'Free',
			name: 'free',
			type: 'boolean',
			default: true,
			description: 'Whether their usage is free. Turn it off to charge them again.',
		},
	],

	execute: (context) =>
		forEachItem(context, (ledger, item) =>
			settings.markFree(
				ledger,
				context.getNodeParameter('customer', item),
				context.getNodeParameter('free', item) === true,
			),
		),
};
