import fc from 'fast-check';
import Stripe from 'stripe';
import { signatureProblem } from '../../../lib/billing/webhooks/signature';

const NOW = 1_800_000_000;
const SECRET = 'whsec_first';
const PAYLOAD = '{\n  "id": "evt_1",\n  "name": "Zoë 🙂"\n}';

const sign = (changes = {}) =>
	Stripe.webhooks.generateTestHeaderString({
		payload: PAYLOAD,
		secret: SECRET,
		timestamp: NOW,
		...changes,
	});
const problemOf = (header, { payload = PAYLOAD, secrets = [SECRET] } = {}) =>
	signatureProblem({ header, body: Buffer.from(payload) }, secrets, NOW * 1000);

test("whatever Stripe's own client signs is accepted, and no other body is", () => {
	const text = fc.string({ unit: 'grapheme', minLength: 1 });
	fc.assert(
		fc.property(text, text, (payload, added) => {
			expect(problemOf(sign({ payload }), { payload })).toBeUndefined();
			expect(problemOf(sign({ payload }), { payload: payload + added })).toBe(
				'The signature does not match',
			);
		}),
	);
});

test('any of several signatures may match any of several secrets', () => {
	const rolled = `${sign({ secret: 'whsec_old' })},${sign().split(',')[1]},v0=abc`;
	expect(problemOf(rolled, { secrets: ['whsec_other', SECRET] })).toBeUndefined();
});

test.each([
	[-300, true],
	[300, true],
	[-301, false],
	[301, false],
])('a signature %i seconds from now is fresh: %s', (offset, fresh) => {
	expect(problemOf(sign({ timestamp: NOW + offset })) === undefined).toBe(fresh);
});

test.each([
	['no header', undefined],
	['an empty header', ''],
	['another secret', sign({ secret: 'whsec_other' })],
	['another scheme', sign({ scheme: 'v0' })],
	['a cut signature', sign().slice(0, -2)],
	['a signature with more after it', `${sign()}zz`],
	[
		'an old signature under a new time',
		sign({ timestamp: NOW - 999 }).replace(/t=\d+/, `t=${NOW}`),
	],
	['no time', sign().split(',')[1]],
])('a call with %s is refused', (_, header) => {
	expect(problemOf(header)).toEqual(expect.any(String));
});

test('without a secret nothing is accepted', () => {
	const header = `t=${NOW},v1=${Stripe.createNodeCryptoProvider().computeHMACSignature(`${NOW}.${PAYLOAD}`, '')}`;
	expect(problemOf(header, { secrets: [''] })).toBe('The signature does not match');
	expect(problemOf(sign(), { secrets: [] })).toBe('The signature does not match');
});
