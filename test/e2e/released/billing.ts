import Stripe from 'stripe';
import { waitFor } from '../../../dev/n8n/command';
import { edited } from '../../../dev/n8n/edit-workflow';
import { Canvas } from '../../../dev/workflows/builder';
import { getRows } from '../../../dev/workflows/data-tables';
import { manualTrigger, ours } from '../../../dev/workflows/nodes';
import { heldInDoubt } from '../../../lib/ledger/format-1/events';
import { heldRows } from '../../../lib/ledger/format-1/rows';
import { CUSTOMERS, INBOX, PRICES, RECEIPTS } from '../../../lib/ledger/format-1/tables';
import {
	byId,
	DAY,
	FLAT_PLAN,
	HOUR,
	INPUT,
	receipt,
} from '../../nodes/stripe-usage-billing/support';
import { stripeClient } from '../../support/simulator';
import { hoursAgo, record } from '../support/ledger';

// 0.04 USD a token is 40 per 1K: a cost of 20 at the workflow's markup of 2.
const costs = { values: [{ model_id: 'small', input: '20', output: '30' }] };
const PRICING = { parameters: { 'Compute prices': { costs } } };

export function billingWorkflows(context) {
	const { simulator } = context;
	let stack, api, pricing, hourly, reconciliation;

	const add = (canvas, credentials = stack.credentials) =>
		api.addWorkflow(edited(canvas.toJSON(), { credentials }));
	const deactivate = (id) => api.call('POST', `/workflows/${id}/deactivate`, {});
	const destinations = async () =>
		(await stripeClient(simulator).v2.core.eventDestinations.list()).data;

	async function succeed(id) {
		const run = await api.run(id);
		expect(run.error).toBeUndefined();
		return run;
	}

	async function billing(resource, operation, parameters) {
		const canvas = new Canvas(operation).row([0, 0], {
			Start: manualTrigger(),
			Prices: getRows(PRICES),
			Receipts: getRows(RECEIPTS),
			Billing: {
				...ours('stripeUsageBilling', { resource, operation, pricesNode: 'Prices', ...parameters }),
				executeOnce: true,
			},
		});
		return (await succeed(await add(canvas))).output('Billing');
	}

	async function addTrigger(name, parameters, credentials) {
		const canvas = new Canvas(name).add(
			'Trigger',
			[0, 0],
			ours('stripeUsageBillingTrigger', parameters),
		);
		const id = await add(canvas, credentials);
		return { id, url: `${stack.n8n.url}/webhook/${canvas.toJSON().nodes[0].webhookId}/webhook` };
	}

	async function firstOutput(id) {
		const execution = await waitFor('the trigger', async () => (await api.executions(id))[0]);
		return (await api.finished(execution.id)).output('Trigger')[0];
	}

	beforeAll(async () => {
		({ stack } = context);
		({ api } = stack.n8n);
		pricing = await stack.import('0.1/pricing', PRICING);
		await stack.publish('0.1/usage-intake');
		hourly = await stack.import('0.1/hourly-metering');
		reconciliation = await stack.import('0.1/daily-reconciliation', {
			settings: { lag_minutes: 0 },
		});
	});

	beforeEach(async () => {
		simulator.addCustomer('cus_ada', { name: 'Ada' });
		await succeed(pricing);
		await stack.n8n.tables.create(RECEIPTS);
	});

	async function subscribeYesterday(plan = {}) {
		simulator.clock.advance(-DAY);
		const [{ subscription_id }] = await billing('subscription', 'subscribe', {
			customer: byId('cus_ada'),
			...plan,
		});
		simulator.clock.advance(DAY);
		return subscription_id;
	}

	test('a fee of 100 USD with 1,000 tokens included previews 180 USD for 3,000 tokens', async () => {
		const subscription = byId(await subscribeYesterday(FLAT_PLAN));
		await stack.sendUsage(record('a', 3000, { stripe_customer_id: 'cus_ada' }));
		await succeed(hourly);
		expect(
			await billing('invoice', 'preview', { subscription, receiptsNode: 'Receipts' }),
		).toMatchObject([{ total: '180.00', predicted_subtotal: '180.00', matches: true }]);
		expect((await succeed(reconciliation)).output('Reconcile')).toMatchObject([
			{ agrees: true, compared: 1 },
		]);
		expect((await billing('account', 'checkGoLive', { receiptsNode: 'Receipts' }))[0].ready).toBe(
			true,
		);
	});

	test('the move workflow keeps waiting usage, and saves the others where one cannot be moved', async () => {
		const subscription = await subscribeYesterday();
		const { tables } = stack.n8n;
		await tables.insert(CUSTOMERS, [
			{ stripe_customer_id: 'cus_ada', name: 'Ada', monthly_tokens: 9 },
		]);
		const moving = await stack.import('0.1/move-subscriptions');
		expect((await succeed(moving)).output('Move')).toMatchObject([
			{ result: 'unchanged', moved_at: null },
		]);
		await stack.sendUsage(record('a', 1000, { stripe_customer_id: 'cus_ada' }));
		await succeed(hourly);
		await stack.sendUsage(record('b', 500, { stripe_customer_id: 'cus_ada' }));

		simulator.addCustomer('cus_bob');
		await stripeClient(simulator).subscriptions.create({
			customer: 'cus_bob',
			items: [{ price: simulator.account.prices.all()[0].id }],
			billing_mode: { type: 'classic' },
		});
		await succeed(await stack.import('0.1/pricing', { ...PRICING, settings: { markup: 3 } }));
		expect((await api.run(moving)).error).toMatch(
			/^Subscriptions not moved: 1\. .*classic billing/,
		);
		expect(await tables.rows(CUSTOMERS)).toMatchObject([
			{
				stripe_customer_id: 'cus_ada',
				name: 'Ada',
				monthly_tokens: 9,
				moved_at: expect.any(String),
			},
		]);

		await succeed(hourly);
		// 1,000 tokens at 0.04 USD, and the 500 that waited at 0.06.
		expect(simulator.upcomingInvoice(subscription).total).toBe(4000 + 3000);
		expect((await succeed(reconciliation)).output('Reconcile')[0].not_invoiced).toEqual([]);
	});

	test('an event dropped for an unknown customer raises the trigger and fails the reconciliation', async () => {
		const { id, url } = await addTrigger('Automatic', {});
		await api.activate(id);

		await stack.sendUsage(record('b', 700, { stripe_customer_id: 'cus_typo' }));
		await succeed(hourly);
		const [{ identifier }] = await stack.n8n.tables.rows(RECEIPTS);
		const raised = await firstOutput(id);
		expect(raised).toMatchObject({
			event: 'meterError',
			summary: expect.stringContaining('cus_typo'),
			errors: [{ code: 'meter_event_customer_not_found', samples: [{ identifier }] }],
		});
		expect(JSON.stringify(raised)).not.toContain('whsec_');

		const run = await api.run(reconciliation);
		expect(run.error).toMatch(/For cus_typo .* the ledger has 700 and Stripe has 0/);
		expect(run.output('Reconcile')[0].differences).toMatchObject([
			{ status: 'missing', event_name: INPUT },
		]);

		const unsigned = await fetch(url, {
			method: 'POST',
			body: (await simulator.deliveries())[0].body,
		});
		expect(unsigned.status).toBe(401);
		await deactivate(id);
		await waitFor('no destinations', async () => (await destinations()).length === 0);
	});

	test("a test in the editor leaves the published trigger's destination working", async () => {
		const { id, url } = await addTrigger('Tested', { events: ['invoicePaid'] });
		const pay = () => simulator.collectInvoice(simulator.addInvoice('cus_ada', 500).id, 'paid');
		await api.activate(id);
		await api.start(id, 'Trigger');
		expect(await destinations()).toHaveLength(2);
		pay();
		await waitFor('the test to end', async () => (await destinations()).length === 1);
		pay();
		expect((await simulator.deliveries()).slice(2)).toMatchObject([{ url, status: 200 }]);
		await deactivate(id);
		await waitFor('no destinations', async () => (await destinations()).length === 0);
	});

	test('events in doubt are decided even in a run that fails, and each is then billed once', async () => {
		const timestamp = hoursAgo(5 * 24);
		const [taken, lost] = [10, 25].map((value) => {
			const event = receipt(value, Date.parse(timestamp), { batch: 'old', cost: '0', price: '0' });
			return { ...event, payload: { stripe_customer_id: 'cus_ada', value: event.value } };
		});
		const { meterEvents } = stripeClient(simulator).v2.billing;
		await meterEvents.create({ event_name: INPUT, timestamp, payload: taken.payload });
		const holds = [taken, lost].map((event) => heldInDoubt(event, 'no reply'));
		await stack.n8n.tables.insert(INBOX, heldRows(holds, 'old', Date.now() - HOUR));
		await stack.n8n.tables.insert(RECEIPTS, [receipt(1, Date.now() - 3 * HOUR)]);

		expect((await api.run(reconciliation)).error).toContain('Decided 2 events in doubt');
		expect(await stack.n8n.tables.rows(INBOX)).toMatchObject([
			{ state: 'open', decision: 'delivered' },
			{ state: 'open', decision: 'resend' },
		]);
		await succeed(hourly);
		expect(simulator.events.map(({ value }) => value)).toEqual([10, 25]);
		expect((await api.run(reconciliation)).output('Reconcile')).toMatchObject([
			{ compared: 2, differences: [{ difference: '-1' }], decisions: [] },
		]);
	});

	test('the monthly credits are granted once in each period', async () => {
		const credits = await stack.import('0.1/monthly-credits', { settings: { free_tokens_1k: 2 } });
		await succeed(credits);
		await subscribeYesterday();
		await succeed(credits);
		simulator.clock.advance(2 * DAY);
		await succeed(credits);
		// 2,000 tokens at the average of 40 and 60 per 1K.
		expect(simulator.account.creditGrants.all()).toMatchObject([
			{ amount: { monetary: { value: 10_000 } } },
		]);
		simulator.clock.advance(31 * DAY);
		await succeed(credits);
		expect(simulator.account.creditGrants.all()).toHaveLength(2);
	});

	test('a key that may not register is told of manual setup, where only fresh signed calls count', async () => {
		const data = simulator.credential(simulator.createKey({ without: ['webhooks'] }));
		const credentials = {
			stripeRestrictedKeyApi: await api.addCredential('stripeRestrictedKeyApi', 'Narrow', data),
		};
		const refused = await addTrigger('Refused', {}, credentials);
		await expect(api.start(refused.id, 'Trigger')).rejects.toThrow('set Setup to Manual');

		const secret = 'whsec_pasted';
		const { id, url } = await addTrigger(
			'Manual',
			{ setup: 'manual', events: ['invoicePaid'], snapshotSecret: secret },
			credentials,
		);
		await api.activate(id);
		const object = { id: 'in_1', customer: 'cus_ada', currency: 'usd', amount_paid: 18_000 };
		const send = async (type, signing = {}) => {
			const payload = JSON.stringify({ id: 'evt_1', type, created: 1, data: { object } }, null, 2);
			const signature = Stripe.webhooks.generateTestHeaderString({ payload, secret, ...signing });
			const headers = { 'content-type': 'application/json', 'stripe-signature': signature };
			return (await fetch(url, { method: 'POST', body: payload, headers })).status;
		};
		expect(await send('invoice.paid', { timestamp: Math.floor(Date.now() / 1000) - 400 })).toBe(
			401,
		);
		expect(await send('invoice.paid', { secret: 'whsec_other' })).toBe(401);
		expect(await send('invoice.payment_failed')).toBe(200);
		expect(await api.executions(id)).toEqual([]);
		expect(await send('invoice.paid')).toBe(200);
		expect((await firstOutput(id)).summary).toBe('cus_ada paid 180.00 USD for invoice in_1.');
		await deactivate(id);
	});
}
