import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { isDeliverable } from '../../dev/simulator/webhooks/outbox';
import { DAY, event, refused, simulatorOnly, useAccount } from './support/account';

const ERROR_REPORT = 'v1.billing.meter.error_report_triggered';
const NO_METER = 'v1.billing.meter.no_meter_found';

const account = useAccount();
const { simulator } = account;

const destination = (url, params = {}) =>
	account.stripe.v2.core.eventDestinations.create({
		name: 'Contract suite',
		type: 'webhook_endpoint',
		event_payload: 'thin',
		enabled_events: [ERROR_REPORT, NO_METER],
		webhook_endpoint: { url },
		include: ['webhook_endpoint.signing_secret'],
		...params,
	});

test('a destination gives its secret once, and its URL on request', async () => {
	const { eventDestinations } = account.stripe.v2.core;
	const url = 'https://n8n.example/contract-suite';
	const { id, webhook_endpoint } = await destination(url);
	expect(webhook_endpoint.signing_secret).toMatch(/^whsec_/);
	const { data } = await eventDestinations.list({ include: ['webhook_endpoint.url'] });
	const listed = data.find((each) => each.id === id);
	await eventDestinations.del(id);
	expect(listed.webhook_endpoint.url).toBe(url);
	expect(listed.webhook_endpoint.signing_secret).toBeFalsy();
	await refused(eventDestinations.retrieve(id), { statusCode: 404 });
	await refused(destination(url, { event_payload: 'snapshot' }));
});

simulatorOnly('delivery', () => {
	let url, received, meter, customer;
	const receiver = createServer(async (request, response) => {
		received.push([await text(request), request.headers['stripe-signature']]);
		response.end();
	});
	beforeAll(async () => {
		await once(receiver.listen(0, '127.0.0.1'), 'listening');
		url = `http://127.0.0.1:${receiver.address().port}/hook`;
	});
	afterAll(() => new Promise((resolve) => receiver.close(resolve)));
	beforeEach(async () => {
		received = [];
		meter = await account.meter();
		customer = await account.customer();
	});

	async function snapshots({ secret }) {
		await simulator.deliveries();
		return received.map(([body, signature]) =>
			account.stripe.webhooks.constructEvent(body, signature, secret),
		);
	}

	test('a dropped event raises a signed thin event, whose detail must be fetched', async () => {
		const secret = (await destination(url)).webhook_endpoint.signing_secret;
		await account.stripe.v2.billing.meterEvents.create(event(meter, 'cus_nobody', 1), {
			idempotencyKey: 'the-key',
		});
		expect(await simulator.deliveries()).toMatchObject([{ status: 200 }]);
		const notification = account.stripe.parseEventNotification(...received[0], secret);
		expect(notification).toMatchObject({ type: ERROR_REPORT, related_object: { id: meter.id } });
		expect(notification).not.toHaveProperty('data');
		expect((await notification.fetchEvent()).data.reason).toMatchObject({
			error_count: 1,
			error_types: [
				{
					code: 'meter_event_customer_not_found',
					sample_errors: [{ request: { identifier: 'the-key' } }],
				},
			],
		});
	});

	test('streamed events with no meter are counted in one report, with samples only', async () => {
		await destination(url);
		const { authentication_token } = await account.stripe.v2.billing.meterEventSession.create();
		const events = Array(30).fill(event({ event_name: 'absent' }, customer, 1));
		await account.client(authentication_token).v2.billing.meterEventStream.create({ events });
		const [delivery] = await simulator.deliveries();
		expect(
			await account.stripe.v2.core.events.retrieve(JSON.parse(delivery.body).id),
		).toMatchObject({
			type: NO_METER,
			data: {
				reason: {
					error_types: [{ code: 'no_meter', error_count: 30, sample_errors: { length: 5 } }],
				},
			},
		});
	});

	test('an alert fires once for a customer, ever', async () => {
		const endpoint = await account.stripe.webhookEndpoints.create({
			url,
			enabled_events: ['billing.alert.triggered'],
		});
		const usage_threshold = { gte: 100, meter: meter.id, recurrence: 'one_time' };
		await account.stripe.billing.alerts.create({
			alert_type: 'usage_threshold',
			title: 'Heavy use',
			usage_threshold,
		});
		for (const value of [99, 1, 50]) await account.use(meter, customer, value);
		account.advance(40 * DAY);
		await account.use(meter, customer, 500);
		expect(await snapshots(endpoint)).toMatchObject([
			{ data: { object: { customer, value: 100, alert: { title: 'Heavy use' } } } },
		]);
	});

	test('an invoice fails and is then paid', async () => {
		const enabled_events = ['invoice.paid', 'invoice.payment_failed'];
		const { webhook_endpoint } = await destination(url, {
			event_payload: 'snapshot',
			enabled_events,
		});
		const { id } = simulator.addInvoice(customer, 1800);
		simulator.collectInvoice(id, 'payment_failed');
		simulator.collectInvoice(id, 'paid');
		const events = await snapshots({ secret: webhook_endpoint.signing_secret });
		expect(events).toMatchObject([
			{
				type: 'invoice.payment_failed',
				data: { object: { id, status: 'open', amount_remaining: 1800 } },
			},
			{ type: 'invoice.paid', data: { object: { id, status: 'paid', amount_paid: 1800 } } },
		]);
		expect(events[0].data.object).not.toHaveProperty('internal');
	});

	test('a disabled destination gets nothing', async () => {
		await account.stripe.v2.core.eventDestinations.disable((await destination(url)).id);
		await account.use(meter, 'cus_nobody', 1);
		expect(await simulator.deliveries()).toEqual([]);
	});

	test('delivery is to http on loopback only', async () => {
		expect(
			['http://127.0.0.1:1/a', 'http://localhost/a', 'http://[::1]/a'].map(isDeliverable),
		).toEqual([true, true, true]);
		expect(
			['http://n8n.example/', 'http://127.0.0.1.example/', 'http://localhost@n8n.example/'].map(
				isDeliverable,
			),
		).toEqual([false, false, false]);
		await destination(url.replace('http:', 'https:'));
		await account.use(meter, 'cus_nobody', 1);
		expect(await simulator.deliveries()).toMatchObject([
			{ status: 0, problem: expect.stringMatching(/^Not sent/) },
		]);
	});
});
