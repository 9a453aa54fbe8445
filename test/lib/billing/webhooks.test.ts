import { describeEvent } from '../../../lib/billing/webhooks/describe-event';
import { isRegistered, register, unregister } from '../../../lib/billing/webhooks/destinations';
import { stripeClient } from '../../support/simulator';
import { useAccount } from '../../nodes/stripe-usage-billing/support';

const { simulator, client, use } = useAccount();
const ALL = ['meterError', 'usageAlert', 'invoicePaid', 'invoicePaymentFailed'];

// The simulator itself receives these calls. The tests read them from its outbox.
const hook = (name = 'live') => `${simulator.url}/hook/${name}`;
const destinations = async () =>
	(await stripeClient(simulator).v2.core.eventDestinations.list()).data;

async function lastEvent(topic) {
	const { body } = (await simulator.deliveries()).at(-1);
	return await describeEvent(JSON.parse(body), topic, client());
}

describe('destinations', () => {
	test('thin and snapshot events get one each, and registering again replaces them', async () => {
		const first = await register(client(), hook(), ALL);
		const second = await register(client(), hook(), ALL);
		expect((await destinations()).map((one) => one.event_payload).sort()).toEqual([
			'snapshot',
			'thin',
		]);
		expect(new Set(second.map(({ secret }) => secret)).size).toBe(2);
		expect(await isRegistered(client(), hook(), ALL, second)).toBe(true);
		expect(await isRegistered(client(), hook(), ALL, first)).toBe(false);
		expect(await isRegistered(client(), hook(), ['meterError'], second)).toBe(false);
	});

	test("removing leaves other URLs and the user's own destinations", async () => {
		const own = await stripeClient(simulator).v2.core.eventDestinations.create({
			name: 'Mine',
			type: 'webhook_endpoint',
			event_payload: 'snapshot',
			enabled_events: ['invoice.paid'],
			webhook_endpoint: { url: hook('test') },
		});
		const [live] = await register(client(), hook(), ['invoicePaid']);
		await register(client(), hook('test'), ALL);
		simulator.configure({ maxPageSize: 1 });
		await unregister(client(), hook('test'));
		simulator.configure({ maxPageSize: 100 });
		expect((await destinations()).map(({ id }) => id).sort()).toEqual([own.id, live.id].sort());
	});

	test('none is left where the second cannot be made', async () => {
		simulator.inject({ fail: 400, method: 'POST', path: '/event_destinations', nth: 2 });
		await expect(register(client(), hook(), ALL)).rejects.toThrow('400');
		expect(await destinations()).toEqual([]);
	});
});

describe('events', () => {
	beforeEach(() => register(client(), hook(), ALL));

	test('a meter error has its detail, and names the event that was dropped', async () => {
		const meter = simulator.addMeter('tokens');
		await use(5, 'tokens', { stripe_customer_id: 'cus_typo' });
		expect(await lastEvent('meterError')).toMatchObject({
			summary: expect.stringMatching(
				/^Stripe dropped 1 meter event without billing \(1 × meter_event_customer_not_found\): .*cus_typo/,
			),
			meter_id: meter.id,
			errors: [
				{
					code: 'meter_event_customer_not_found',
					count: 1,
					fix: expect.stringContaining('customer ID'),
				},
			],
		});
	});

	test('events for no meter are reported, even where the detail cannot be fetched', async () => {
		const { meterEventSession } = stripeClient(simulator).v2.billing;
		const { authentication_token: apiKey } = await meterEventSession.create();
		const events = [
			{ event_name: 'absent', payload: { stripe_customer_id: 'cus_ada', value: '1' } },
		];
		await client().connection.send({
			method: 'POST',
			path: '/v2/billing/meter_event_stream',
			headers: { 'Content-Type': 'application/json' },
			body: JSON.stringify({ events }),
			streamToken: apiKey,
		});
		expect(await lastEvent('meterError')).toMatchObject({
			type: 'v1.billing.meter.no_meter_found',
			meter_id: null,
			error_count: 1,
		});
		simulator.inject({ fail: 403, path: '/v2/core/events' });
		expect(await lastEvent('meterError')).toMatchObject({
			summary: expect.stringContaining('Stripe dropped meter events'),
			detail_error: expect.stringContaining('"Events: Read"'),
		});
	});

	test('an alert names the customer and the usage', async () => {
		const usage_threshold = {
			gte: 100,
			meter: simulator.addMeter('tokens').id,
			recurrence: 'one_time',
		};
		await stripeClient(simulator).billing.alerts.create({
			alert_type: 'usage_threshold',
			title: 'Heavy use',
			usage_threshold,
		});
		await use(150, 'tokens');
		expect(await lastEvent('usageAlert')).toMatchObject({
			summary: 'cus_ada reached a usage of 150, which set off the alert "Heavy use".',
			threshold: 100,
		});
	});

	test.each([
		['paid', 'invoicePaid', 'usd', /^Ada \(cus_ada\) paid 12\.50 USD for invoice \S+\.$/],
		[
			'payment_failed',
			'invoicePaymentFailed',
			'jpy',
			/^The payment by Ada \(cus_ada\) of 1250 JPY for invoice \S+ failed/,
		],
	])(
		'an invoice that is %s gives its amount in major units',
		async (outcome, topic, currency, summary) => {
			simulator.collectInvoice(simulator.addInvoice('cus_ada', 1250, currency).id, outcome);
			expect(await lastEvent(topic)).toMatchObject({
				event: topic,
				stripe_customer_id: 'cus_ada',
				summary: expect.stringMatching(summary),
			});
		},
	);
});
