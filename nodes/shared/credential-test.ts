import type {
	ICredentialsDecrypted,
	ICredentialTestFunctions,
	INodeCredentialDescription,
	INodeCredentialTestResult,
} from 'n8n-workflow';
import { attempt, BillingError, explain } from '../../lib/errors';
import { checkCredential } from '../../lib/stripe/check-credential';
import { readCredential } from '../../lib/stripe/credential';
import { CREDENTIAL, noReply, toReply } from './transport';

const TIMEOUT_MS = 15_000;

/** n8n takes the test from the first node that names one, so every node must carry `credentialTest`. */
export const stripeCredential: INodeCredentialDescription = {
	name: CREDENTIAL,
	required: true,
	testedBy: 'stripeKeyTest',
};

/** A function, because a declared test request can neither pass on a 403 nor give advice. */
export const credentialTest = {
	async stripeKeyTest(
		this: ICredentialTestFunctions,
		{ data = {} }: ICredentialsDecrypted,
	): Promise<INodeCredentialTestResult> {
		const credential = attempt(() => readCredential(data));
		if (credential instanceof BillingError)
			return { status: 'Error', message: explain(credential) };
		// The only HTTP helper that n8n gives to a credential test.
		const { request } = this.helpers;
		const { passed, message } = await checkCredential(credential.key, (path) =>
			request({
				uri: credential.urls.api + path,
				headers: credential.headers,
				json: true,
				simple: false,
				followRedirect: false,
				resolveWithFullResponse: true,
				timeout: TIMEOUT_MS,
			}).then(toReply, noReply),
		);
		return { status: passed ? 'OK' : 'Error', message };
	},
};
