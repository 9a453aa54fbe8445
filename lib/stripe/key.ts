import { BillingError, badField } from '../errors';

const STRIPE_URL = 'https://api.stripe.com';
const STREAM_URL = 'https://meter-events.stripe.com';
export const API_VERSION = '2026-11-18.endive';

export interface KeyInfo {
	kind: 'restricted' | 'secret';
	live: boolean;
}

export const RESTRICT_ADVICE =
	'This is a full secret key, which can do anything in your Stripe account. Replace it with a restricted key (rk_…) that has only the permissions you need.';

export function describeKey(apiKey: string): KeyInfo {
	const [, prefix, mode] = /^([rsp]k)_(live|test)_[\x21-\x7e]+$/.exec(apiKey.trim()) ?? [];
	if (prefix === 'rk' || prefix === 'sk') {
		return { kind: prefix === 'rk' ? 'restricted' : 'secret', live: mode === 'live' };
	}
	throw new BillingError(
		prefix
			? 'The API key is a publishable key, which cannot bill'
			: 'The API key is not a Stripe key',
		'In Stripe, open Developers > API keys, create a restricted key (rk_…) and paste it into the credential.',
	);
}

const isLoopback = (host: string) => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(host);

/** Where calls go. The key travels with each, so plain http is for this machine only. */
export function stripeUrls(baseUrl: string | undefined): { api: string; stream: string } {
	const text = baseUrl?.trim() || STRIPE_URL;
	const url = URL.canParse(text) ? new URL(text) : undefined;
	if (
		!url ||
		!(url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url.hostname)))
	) {
		throw badField(
			'The base URL',
			url?.origin ?? text,
			'is neither https nor on this machine',
			`Set it to ${STRIPE_URL} in the credential.`,
		);
	}
	// Each call's path has its own version.
	const api = url.origin + url.pathname.replace(/(\/v[12])?\/*$/, '');
	return { api, stream: api === STRIPE_URL ? STREAM_URL : api };
}
