import type {
	Icon,
	ICredentialDataDecryptedObject,
	ICredentialType,
	IHttpRequestOptions,
	INodeProperties,
} from 'n8n-workflow';
import { readCredential } from '../lib/stripe/credential';
import { API_VERSION } from '../lib/stripe/key';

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
				'A restricted key from Developers > API keys in Stripe. To bill usage, it needs only Billing Meter Events: Write.',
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
		request.headers = { ...readCredential(credentials).headers, ...request.headers };
		return request;
	}
}
