import { StripeRestrictedKeyApi } from '../../credentials/StripeRestrictedKeyApi.credentials';
import { readCredential } from '../../lib/stripe/credential';

const authenticate = (data, request = { url: '/v1/billing/meters' }) =>
	new StripeRestrictedKeyApi().authenticate({ apiKey: 'rk_test_abc', ...data }, request);

test("adds the key and a version, and defaults to Stripe's host", async () => {
	expect(await authenticate({ apiKey: ' rk_test_abc\n', baseUrl: '' })).toEqual({
		url: '/v1/billing/meters',
		baseURL: 'https://api.stripe.com',
		headers: { Authorization: 'Bearer rk_test_abc', 'Stripe-Version': '2026-11-18.endive' },
	});
});

test("a call's own version and stream token win over the credential's", async () => {
	const headers = { Authorization: 'Bearer token', 'Stripe-Version': '2026-08-12.preview' };
	const data = { apiVersion: '2025-09-30.clover', connectAccount: 'acct_1' };
	expect((await authenticate(data, { url: '/v2/x', headers })).headers).toEqual({
		...headers,
		'Stripe-Account': 'acct_1',
	});
});

test.each([
	[{ apiKey: 'pk_live_abc' }, /publishable key.*create a restricted key/],
	[{ apiKey: '' }, /not a Stripe key/],
	[{ apiKey: 'rk_live_a b' }, /not a Stripe key/],
	[{ baseUrl: 'http://stripe.invalid' }, /neither https nor on this machine/],
	[{ baseUrl: 'http://127.0.0.1.stripe.invalid' }, /neither https nor on this machine/],
	[{ baseUrl: 'http://localhost@stripe.invalid' }, /neither https nor on this machine/],
	[{ baseUrl: 'api.stripe.com' }, /neither https nor on this machine/],
	[{ baseUrl: 'rk_live_pasted' }, /is "\[key\]"/],
	[{ connectAccount: 'My shop' }, /not an account ID/],
	[{ apiVersion: 'latest' }, /API version is "latest"/],
])('refuses %j', async (data, message) => {
	await expect(authenticate(data)).rejects.toThrow(message);
});

test.each([
	['https://api.stripe.com/', 'https://api.stripe.com', 'https://meter-events.stripe.com'],
	['https://api.stripe.com/v1', 'https://api.stripe.com', 'https://meter-events.stripe.com'],
	['https://proxy.invalid/stripe/', 'https://proxy.invalid/stripe', 'https://proxy.invalid/stripe'],
	['http://[::1]:4242', 'http://[::1]:4242', 'http://[::1]:4242'],
])('the base URL %s serves the API and the stream', (baseUrl, api, stream) => {
	expect(readCredential({ apiKey: 'sk_live_abc', baseUrl })).toMatchObject({
		urls: { api, stream },
		key: { kind: 'secret', live: true },
	});
});
