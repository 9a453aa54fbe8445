import { ComputeTokenPrices } from '../../nodes/ComputeTokenPrices/ComputeTokenPrices.node';
import { CreateMeterEvent } from '../../nodes/CreateMeterEvent/CreateMeterEvent.node';
import { ExportStripeRateCard } from '../../nodes/ExportStripeRateCard/ExportStripeRateCard.node';
import { StripeUsageBilling } from '../../nodes/StripeUsageBilling/StripeUsageBilling.node';
import { runNode } from '../support/engine';
import { withOpenApi } from '../support/openapi';
import { stripeClient, useSimulator } from '../support/simulator';

const simulator = useSimulator();
const byId = (value) => ({ __rl: true, mode: 'id', value });

async function run(node, parameters, items = [{}]) {
	const { error, output } = await runNode(node, {
		items,
		parameters,
		credential: simulator.credential(),
	});
	if (error) throw error;
	return output;
}

const pricesAt = (globalMarkup) =>
	run(new ComputeTokenPrices(), { globalMarkup }, [
		{ provider: 'acme', model_id: 'acme-1', input_cost_per_1k: 0.16, output_cost_per_1k: 0.24 },
	]);

const apply = (layout, prices) =>
	run(new ExportStripeRateCard(), { operation: 'apply', layout }, prices);

const total = (batch) => ({
	stripe_customer_id: 'cus_1',
	model: 'acme-1',
	token_type: 'input',
	value: 3000,
	timestamp: new Date().toISOString(),
	batch,
});

withOpenApi((check) => {
	function expectValid(...operations: string[]) {
		expect(check(simulator.requests)).toEqual({
			problems: [],
			checked: expect.arrayContaining(operations),
		});
	}

	test.each([
		['an unknown field', 'POST', '/v1/products', 'name=A&colour=red'],
		['a missing field', 'POST', '/v1/products', 'active=true'],
		[
			'a long name',
			'POST',
			'/v1/billing/meter_events',
			`event_name=${'x'.repeat(101)}&payload[a]=1`,
		],
		[
			'an unknown nested field',
			'POST',
			'/v1/prices',
			'currency=usd&tiers[0][up_to]=inf&tiers[0][from]=1',
		],
		['a word for a number', 'GET', '/v1/prices?limit=all', ''],
		['an unknown filter', 'GET', '/v1/billing/meters?event_name=a', ''],
		[
			'a number for text',
			'POST',
			'/v2/billing/meter_events',
			'{"event_name":"a","payload":{"value":1}}',
		],
	])('the schemas catch %s', async (_, method, path, body) => {
		await simulator.sender()({
			method,
			path,
			body,
			headers: { 'Content-Type': 'application/json' },
		});
		expect(check(simulator.requests).problems).not.toEqual([]);
	});

	test("the schemas pass what Stripe's own client sends", async () => {
		await stripeClient(simulator).prices.list({ active: true, limit: 3, lookup_keys: ['a', 'b'] });
		expectValid('GET /v1/prices');
	});

	test('Create Meter Event sends valid requests to each API', async () => {
		simulator.addCustomer('cus_1');
		simulator.addMeter('ai_tokens');
		for (const api of ['v1', 'v2', 'stream'])
			await run(new CreateMeterEvent(), { api }, [total(api)]);
		expect(simulator.totals()).toEqual({ 'cus_1|acme-1|input': 9000 });
		expectValid(
			'POST /v1/billing/meter_events',
			'POST /v2/billing/meter_events',
			'POST /v2/billing/meter_event_session',
			'POST /v2/billing/meter_event_stream',
		);
	});

	test.each(['meterPerPrice', 'spendMeter'])(
		'Export Stripe Rate Card sends valid requests for %s',
		async (layout) => {
			await apply(layout, await pricesAt(2));
			await apply(layout, await pricesAt(3));
			expectValid(
				'GET /v1/billing/meters',
				'POST /v1/billing/meters',
				'POST /v1/products',
				'GET /v1/prices',
				'POST /v1/prices',
			);
		},
	);

	test('Stripe Usage Billing sends valid requests', async () => {
		const layout = 'meterPerPrice';
		const prices = await pricesAt(2);
		const customer = byId(simulator.addCustomer('cus_1').id);
		const billing = (resource, operation, parameters, items?) =>
			run(new StripeUsageBilling(), { resource, operation, layout, ...parameters }, items);
		await apply(layout, prices);
		const plan = { plan: 'flatFee', fee: '100', included: { values: [{ quantity: 1000 }] } };
		await billing('subscription', 'subscribe', { customer, ...plan }, prices);
		const subscription = byId(simulator.account.subscriptions.all()[0].id);
		const [{ identifier }] = await run(new CreateMeterEvent(), { layout }, [total('one')]);
		const meter = byId(simulator.events[0].meterId);
		await billing('credit', 'grantMonthly', { subscription, amount: '5' });
		await billing('invoice', 'preview', { subscription }, prices);
		await billing('usage', 'getSummaries', { customer, meter, grouping: 'hour' });
		await billing('usage', 'cancelEvent', { meter, identifier });
		expect(
			simulator.requests.some(({ path, params }) => path === '/v1/prices' && params.tiers),
		).toBe(true);
		expectValid(
			'POST /v1/billing/credit_grants',
			'POST /v1/invoices/create_preview',
			'GET /v1/billing/meters/{id}/event_summaries',
			'POST /v2/billing/meter_event_adjustments',
		);
	});
});
