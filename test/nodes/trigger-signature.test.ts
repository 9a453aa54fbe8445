import Stripe from 'stripe';
import { StripeUsageBillingTrigger } from '../../nodes/StripeUsageBillingTrigger/StripeUsageBillingTrigger.node';
import { useSimulator } from '../support/simulator';

const simulator = useSimulator();
const SECRET = 'whsec_ours';
const object = {
	id: 'in_1',
	customer: 'cus_1',
	customer_name: 'Zoë 株',
	currency: 'jpy',
	amount_paid: 500,
};
const BODY = JSON.stringify(
	{ id: 'evt_1', type: 'invoice.paid', created: 1, data: { object } },
	null,
	2,
);

const sign = (more = {}) =>
	Stripe.webhooks.generateTestHeaderString({ payload: BODY, secret: SECRET, ...more });
const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;

async function call(header, { body = BODY, ...settings } = {}) {
	const parameters = {
		setup: 'manual',
		events: ['invoicePaid'],
		snapshotSecret: ` ${SECRET}\n`,
		...settings,
	};
	let status = 200;
	const { workflowData } = await new StripeUsageBillingTrigger().webhook.call({
		getNodeParameter: (name, fallback) => parameters[name] ?? fallback,
		getRequestObject: () => ({
			headers: { 'stripe-signature': header },
			rawBody: Buffer.from(body),
		}),
		getResponseObject: () => ({ status: (code) => ((status = code), { json: () => {} }) }),
		getWorkflowStaticData: () => ({}),
		getCredentials: async () => simulator.credential(),
	});
	return { status, summary: workflowData?.[0][0].json.summary };
}

test('a signed call starts the workflow, with a secret that was pasted with spaces', async () => {
	expect(await call(sign())).toEqual({
		status: 200,
		summary: 'Zoë 株 (cus_1) paid 500 JPY for invoice in_1.',
	});
});

test.each([
	['no signature', () => call(undefined)],
	[
		'a body that was printed afresh',
		() => call(sign(), { body: JSON.stringify(JSON.parse(BODY)) }),
	],
	['an empty body', () => call(sign(), { body: '' })],
	['a time in the future', () => call(sign({ timestamp: inSeconds(400) }))],
	[
		'a fresh time before a stale signature',
		() => call(`t=${inSeconds(0)},${sign({ timestamp: inSeconds(-400) })}`),
	],
	[
		'a fresh time after a stale signature',
		() => call(`${sign({ timestamp: inSeconds(-400) })},t=${inSeconds(0)}`),
	],
	["Stripe's test scheme", () => call(sign({ scheme: 'v0' }))],
	['a blank secret', () => call(sign({ secret: '' }), { snapshotSecret: ' ' })],
	['a pasted secret after a change to automatic setup', () => call(sign(), { setup: 'automatic' })],
])('%s starts nothing', async (_, send) => {
	expect(await send()).toEqual({ status: 401, summary: undefined });
});
