import type { Json } from '../collections';
import { badField } from '../errors';
import { API_VERSION, describeKey, stripeUrls } from './key';

const text = (data: Json, name: string) => String(data[name] ?? '').trim();

/** The credential's fields, checked before anything is sent. */
export function readCredential(data: Json) {
	const key = describeKey(text(data, 'apiKey'));
	const urls = stripeUrls(text(data, 'baseUrl'));
	const account = text(data, 'connectAccount');
	if (account && !/^acct_\w+$/.test(account)) {
		throw badField(
			'The Connect account',
			account,
			'is not an account ID',
			'Enter an ID that starts with acct_ in the credential, or leave it empty.',
		);
	}
	const version = text(data, 'apiVersion') || API_VERSION;
	if (!/^\d{4}-\d\d-\d\d[\x20-\x7e]*$/.test(version)) {
		throw badField(
			'The API version',
			version,
			"is not one of Stripe's",
			`Enter one such as ${API_VERSION} in the credential, or leave it empty.`,
		);
	}
	const headers: Record<string, string> = {
		Authorization: `Bearer ${text(data, 'apiKey')}`,
		'Stripe-Version': version,
		// Stripe's own client sends this header to v1 and v2 alike.
		...(account && { 'Stripe-Account': account }),
	};
	return { key, urls, connect: account !== '', headers };
}
