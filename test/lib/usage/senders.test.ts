import { emptyReplyFor, isSignedByHelicone } from '../../../lib/usage/senders';

// Test case 2 of RFC 4231.
const BODY = 'what do ya want for nothing?';
const SIGNED = {
	'helicone-signature': '5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843',
};

test("Helicone's signature holds for its own body and key alone", () => {
	expect(isSignedByHelicone(Buffer.from(BODY), SIGNED, 'Jefe')).toBe(true);
	expect(isSignedByHelicone(`${BODY} `, SIGNED, 'Jefe')).toBe(false);
	expect(isSignedByHelicone(BODY, SIGNED, 'other')).toBe(false);
	expect(isSignedByHelicone(BODY, { 'helicone-signature': '5bdc' }, 'Jefe')).toBe(false);
	expect(isSignedByHelicone(BODY, {}, 'Jefe')).toBe(false);
});

test('with no key, not even a signature made with no key holds', () => {
	const signature = 'b613679a0814d9ec772f95d778c35fc5ff1697c493715653c6c712144292c5ad';
	expect(isSignedByHelicone('', { 'helicone-signature': signature }, '')).toBe(false);
});

test.each([
	[
		'usage/v1/traces',
		'application/x-protobuf',
		{ status: 200, contentType: 'application/x-protobuf' },
	],
	['usage/v1/traces', 'application/json', undefined],
	['usage/api/v1/events', 'application/cloudevents+json', { status: 204 }],
	['usage', 'application/json', undefined],
])('the reply to %s as %s', (path, type, reply) => {
	expect(emptyReplyFor(path, { 'content-type': type })).toEqual(reply);
});
