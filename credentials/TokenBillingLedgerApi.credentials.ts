import type {
	Icon,
	ICredentialDataDecryptedObject,
	ICredentialType,
	IHttpRequestOptions,
	INodeProperties,
} from 'n8n-workflow';
import { MIN_SECRET_LENGTH } from '../lib/ledger/store/credential';

/** Its test makes several checks, so it is a method of the nodes: `testLedgerCredential`. */
export class TokenBillingLedgerApi implements ICredentialType {
	name = 'tokenBillingLedgerApi';

	displayName = 'Token Billing Ledger API';

	icon: Icon = { light: 'file:tokenBillingLedger.svg', dark: 'file:tokenBillingLedger.dark.svg' };

	documentationUrl = 'https://docs.n8n.io/api/authentication/';

	properties: INodeProperties[] = [
		{
			displayName: 'Base URL',
			name: 'baseUrl',
			type: 'string',
			required: true,
			default: 'http://127.0.0.1:5678',
			description:
				"The address at which this n8n reaches itself, with no path. In queue mode, use one at which the workers reach the main process. The ledger is kept in this n8n's Data Tables.",
		},
		{
			displayName: 'API Key',
			name: 'apiKey',
			type: 'string',
			typeOptions: { password: true },
			required: true,
			default: '',
			hint: 'Create one under <a href="/settings/api" target="_blank">Settings > n8n API</a>, with Expiration set to Never. It needs only the data table scopes.',
		},
		{
			displayName: 'Intake Secret',
			name: 'intakeSecret',
			type: 'string',
			typeOptions: { password: true },
			required: true,
			default: '',
			hint: `Make up ${MIN_SECRET_LENGTH} or more random characters. Your service sends them with its usage.`,
		},
		{
			displayName: 'Admin Secret',
			name: 'adminSecret',
			type: 'string',
			typeOptions: { password: true },
			required: true,
			default: '',
			hint: `Make up another ${MIN_SECRET_LENGTH} or more. They open the console, held usage and billing runs.`,
		},
		{
			displayName: 'Ledger Name',
			name: 'ledgerName',
			type: 'string',
			default: '',
			placeholder: 'e.g. second_product',
			description:
				'Leave empty unless this n8n bills a second product. Each name has tables of its own, so a new name starts an empty ledger.',
		},
		{
			displayName: 'Space for Tables (MiB)',
			name: 'spaceMib',
			type: 'number',
			typeOptions: { minValue: 1 },
			default: 200,
			description:
				'What n8n allows all Data Tables together, so that you are warned in time. Change it if you set N8N_DATA_TABLES_MAX_SIZE_BYTES.',
		},
		{
			displayName: 'Helicone Signing Key',
			name: 'heliconeSecret',
			type: 'string',
			typeOptions: { password: true },
			default: '',
			description:
				'Leave empty unless a Helicone webhook sends your usage. It signs its calls with this key, and cannot send the intake secret.',
		},
	];

	/** A function, because an expression would cost every call to the store a trip to n8n's sandbox. */
	async authenticate(
		credentials: ICredentialDataDecryptedObject,
		request: IHttpRequestOptions,
	): Promise<IHttpRequestOptions> {
		const apiKey = String(credentials.apiKey).trim();
		return { ...request, headers: { ...request.headers, 'X-N8N-API-KEY': apiKey } };
	}
}
