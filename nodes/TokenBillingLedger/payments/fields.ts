import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import type { Json } from '../../../lib/collections';
import { badField } from '../../../lib/errors';
import { DEFAULT_GRACE_HOURS } from '../../../lib/ledger/balance/terms';
import type { Site } from '../../../lib/ledger/payments/links';
import { readSecrets } from '../../../lib/ledger/store/credential';
import { isBlank } from '../../../lib/tables';
import { countField, textField } from '../../shared/fields';
import { LEDGER_CREDENTIAL } from '../../shared/store';

export const customerField = textField(
	'Customer',
	'customer',
	'cus_A1b2C3',
	'Their ID in Stripe, or your own name for them. If empty, stripe_customer_id or customer_ref of the input is used.',
);

/** The customer as a request names them. A Stripe ID is taken as one under either name. */
export function customerAt(context: IExecuteFunctions, item: number): Json {
	const typed = context.getNodeParameter('customer', item, '');
	if (!isBlank(typed)) return { stripe_customer_id: undefined, customer_ref: typed };
	const { stripe_customer_id, customer_ref } = context.getInputData()[item]?.json ?? {};
	return { stripe_customer_id, customer_ref };
}

export const moneyField = (
	displayName: string,
	name: string,
	description: string,
): INodeProperties => ({
	...textField(displayName, name, '10', `${description}, in the prices' currency`),
	required: true,
});

export const routesUrlField = textField(
	'Routes URL',
	'routesUrl',
	'https://n8n.example.com/webhook/token-billing',
	"Where customers reach the ledger's trigger, if its path prefix is changed or webhooks have another address than the editor",
);

export async function siteAt(context: IExecuteFunctions, { routesUrl }: Json): Promise<Site> {
	const url = isBlank(routesUrl)
		? `${context.getInstanceBaseUrl().replace(/\/+$/, '')}/webhook/token-billing`
		: String(routesUrl).trim().replace(/\/+$/, '');
	if (!/^https?:\/\/[^\s?#]+$/.test(url)) {
		throw badField(
			'Routes URL',
			url,
			'is not a web address',
			"Give the trigger's production URL without /usage.",
		);
	}
	return {
		routesUrl: url,
		secret: readSecrets(await context.getCredentials(LEDGER_CREDENTIAL)).admin,
	};
}

/** These are options of Save Prices, so that the routes, the console and the runs all go by them. */
export const paymentOptions: INodeProperties[] = [
	textField(
		'Low Balance',
		'lowBalance',
		'2.00',
		'A prepaid balance is alerted once it is down to this. If empty, that is a fifth of the last top-up.',
	),
	{
		...countField(
			'Payment Grace (Hours)',
			'graceHours',
			'How long the check still allows a customer whose payment has failed',
		),
		default: DEFAULT_GRACE_HOURS,
	},
	{
		displayName: 'Stripe Tax',
		name: 'automaticTax',
		type: 'boolean',
		default: false,
		description:
			'Whether Stripe adds tax to top-ups, and to the invoices of customers who sign up through a link. Set up Stripe Tax first.',
	},
];
