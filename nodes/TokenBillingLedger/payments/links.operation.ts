import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { createSignUpLink, createTopUpLink } from '../../../lib/ledger/payments/links';
import { createStatementLink, DEFAULT_LINK_HOURS } from '../../../lib/reports/statement/link';
import { countField, optionsField, textField } from '../../shared/fields';
import { requiredStripe } from '../../shared/ledger';
import type { Action } from '../action';
import { collectionAt, forEachItem } from '../for-each-item';
import { customerAt, customerField, moneyField, routesUrlField, siteAt } from './fields';

const returnUrlField = textField(
	'Return URL',
	'return_url',
	'https://app.example.com/billing',
	'Where the customer goes afterwards. Without it, they see a short page of thanks.',
);

const onPlan = (plan: string, field: INodeProperties): INodeProperties => ({
	...field,
	displayOptions: { show: { plan: [plan] } },
});

/** Each link is added to its item, so that a later node can send it with the item's own text. */
const linkFor = (context: IExecuteFunctions, create: typeof createTopUpLink, names: string[]) =>
	forEachItem(context, async (ledger, item) => {
		const options = collectionAt(context, 'options', item);
		const given = names.map((name) => [name, context.getNodeParameter(name, item, '')]);
		const fields = { ...options, ...Object.fromEntries(given), ...customerAt(context, item) };
		const link = await create(
			ledger,
			await requiredStripe(context),
			await siteAt(context, options),
			fields,
		);
		return { ...context.getInputData()[item]?.json, ...link };
	});

export const signUpLink: Action = {
	name: 'Create Sign-Up Link',
	action: 'Create a sign-up link',
	description: 'Give a Stripe Checkout page that saves a card and subscribes the customer',
	usesStripe: true,
	fields: [
		customerField,
		{
			displayName: 'Plan',
			name: 'plan',
			type: 'options',
			noDataExpression: true,
			default: 'prepaid',
			options: [
				{
					name: 'Prepaid',
					value: 'prepaid',
					description: 'Serve the customer while their credit lasts',
				},
				{ name: 'Pay as You Go', value: 'payAsYouGo', description: 'Invoice all usage each month' },
				{
					name: 'Flat Fee With Overage',
					value: 'flatFee',
					description: 'Charge a monthly fee, and invoice usage beyond the included tokens',
				},
			],
		},
		onPlan(
			'prepaid',
			moneyField('First Top-Up', 'amount', 'The credit that they buy as they sign up'),
		),
		onPlan(
			'flatFee',
			moneyField('Monthly Fee', 'monthly_fee', 'Charged at the start of each period'),
		),
		onPlan(
			'flatFee',
			countField(
				'Included Tokens',
				'included_tokens',
				'For each model and token type, in each period',
			),
		),
		optionsField([
			textField('Email', 'email', 'ada@example.com', 'Filled in for a new customer'),
			returnUrlField,
			routesUrlField,
		]),
	],
	execute: (context) =>
		linkFor(context, createSignUpLink, ['plan', 'amount', 'monthly_fee', 'included_tokens']),
};

export const topUpLink: Action = {
	name: 'Create Top-Up Link',
	action: 'Create a top-up link',
	description: 'Give a Stripe Checkout page on which a prepaid customer buys credit',
	usesStripe: true,
	fields: [
		customerField,
		moneyField('Amount', 'amount', 'The credit to buy'),
		optionsField([returnUrlField, routesUrlField]),
	],
	execute: (context) => linkFor(context, createTopUpLink, ['amount']),
};

export const statementLink: Action = {
	name: 'Create Statement Link',
	action: 'Create a statement link',
	description:
		"Give a link that opens one customer's usage, balance and invoices, until it expires",
	fields: [
		customerField,
		optionsField([
			{ ...countField('Valid for (Hours)', 'valid_hours'), default: DEFAULT_LINK_HOURS },
			routesUrlField,
		]),
	],
	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const options = collectionAt(context, 'options', item);
			const fields = { ...options, ...customerAt(context, item) };
			const link = await createStatementLink(ledger, await siteAt(context, options), fields);
			return { ...context.getInputData()[item]?.json, ...link };
		}),
};
