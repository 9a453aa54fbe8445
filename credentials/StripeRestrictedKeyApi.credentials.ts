import type {
	Icon,
	ICredentialDataDecryptedObject,
	ICredentialTestRequest,
	ICredentialType,
	IHttpRequestOptions,
	INodeProperties,
} from 'n8n-workflow';
import { UserError } from 'n8n-workflow';
import { attempt, BillingError, explain } from '../lib/errors';
import { readCredential } from '../lib/stripe/credential';
import { API_VERSION, RESTRICT_ADVICE } from '../lib/stripe/key';

const ERRORS_OTHER_THAN_403 = Array.from({ length: 300 }, (_, index) => 300 + index).filter(
	(status) => status !== 403,
);

export class StripeRestrictedKeyApi implements ICredentialType {
	name = 'stripeRestrictedKeyApi';

	displayName = 'Stripe Restricted Key API';

	icon: Icon = { light: 'file:stripeRestrictedKey.svg', dark: 'file:stripeRestrictedKey.dark.svg' };

	documentationUrl = 'https://docs.stripe.com/keys#limit-access';

	properties: INodeProperties[] = [
		{
			displayName: 'API Key',
			name: 'apiKey',
			type: 'string',
			typeOptions: { password: true },
			required: true,
			default: '',
			placeholder: 'e.g. rk_test_…',
			description:
				'A restricted key from Developers > API keys in Stripe. For the hourly workflow, give it Write on Billing Meters, Billing Meter Events, Products, Prices, Subscriptions, Invoices and Credit Grants, and Read on Customers.',
		},
		// The editor shows no message for a test that passes, so the advice appears as the key is typed.
		{
			displayName: RESTRICT_ADVICE,
			name: 'restrictNotice',
			type: 'notice',
			default: '',
			displayOptions: { show: { apiKey: [{ _cnd: { startsWith: 'sk_' } }] } },
		},
		{
			displayName: 'Connect Account',
			name: 'connectAccount',
			type: 'string',
			default: '',
			placeholder: 'e.g. acct_1A2b3C',
			description: 'Leave empty unless you bill on behalf of a connected account',
		},
		{
			displayName: 'API Version',
			name: 'apiVersion',
			type: 'string',
			default: '',
			placeholder: `e.g. ${API_VERSION}`,
			description: 'Leave empty to use the version that this package is tested with',
		},
		{
			displayName: 'Base URL',
			name: 'baseUrl',
			type: 'string',
			default: 'https://api.stripe.com',
			description:
				'Change it only for a proxy or a simulator. It must be https, or on this machine.',
		},
	];

	async authenticate(
		credentials: ICredentialDataDecryptedObject,
		request: IHttpRequestOptions,
	): Promise<IHttpRequestOptions> {
		const credential = attempt(() => readCredential(credentials));
		// n8n shows only an error's message here, so it has to hold the fix too.
		if (credential instanceof BillingError) throw new UserError(explain(credential));
		return {
			...request,
			...(request.url?.startsWith('/') && { baseURL: credential.urls.api }),
			headers: { ...credential.headers, ...request.headers },
		};
	}

	/** A read, so it bills nothing. A key that may only write meter events gets a 403, and passes. */
	test: ICredentialTestRequest = {
		request: {
			baseURL: '={{ $credentials.baseUrl }}',
			url: '/v1/billing/meters',
			qs: { limit: 1 },
			disableFollowRedirect: true,
			ignoreHttpStatusErrors: { ignore: true, except: ERRORS_OTHER_THAN_403 },
		},
		// n8n applies rules of both kinds, although its type names one kind at a time.
		rules: [
			{
				type: 'responseCode',
				properties: {
					value: 401,
					message: 'Stripe does not accept the API key. Paste a current restricted key.',
				},
			},
			{
				type: 'responseCode',
				properties: { value: 404, message: "The base URL does not lead to Stripe's API." },
			},
			{
				type: 'responseSuccessBody',
				properties: {
					key: 'error.code',
					value: 'account_invalid',
					message:
						'The API key has no access to the Connect account. Correct it, or leave it empty.',
				},
			},
		] as ICredentialTestRequest['rules'],
	};
}
