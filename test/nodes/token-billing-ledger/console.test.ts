import { clientOf, runBilling } from '../../../dev/demo/history';
import { openLedger } from '../../../lib/ledger/ledger';
import { savePrices } from '../../../lib/ledger/prices';
import { resources } from '../../../nodes/TokenBillingLedger/router';
import { TokenBillingLedger } from '../../../nodes/TokenBillingLedger/TokenBillingLedger.node';
import { flatPrices } from '../../lib/ledger/support/business';
import { useDataTablesApi } from '../../support/data-tables-api';
import { runChain } from '../../support/engine';
import { useSimulator } from '../../support/simulator';
import { upcomingCents } from '../../support/subscribers';
import { useTrigger } from '../../support/trigger';

const api = useDataTablesApi();
const simulator = useSimulator();
const trigger = useTrigger(api, simulator);
const node = new TokenBillingLedger();

function act(operation, parameters = {}, credential = simulator.credential()) {
	const resource = Object.keys(resources).find((name) => operation in resources[name].actions);
	const step = { node, parameters: { resource, operation, ...parameters } };
	return runChain([{ items: [{}] }, step], { ledger: api.credential(), credential });
}
const outputOf = async (operation, parameters?) => (await act(operation, parameters)).output;
const bill = () => runBilling(openLedger(api.store), clientOf(simulator));

beforeEach(async () => {
	await savePrices(openLedger(api.store), flatPrices({ small: 10 }), {}, clientOf(simulator));
	simulator.addCustomer('cus_1', { name: 'Acme' });
});

test("each of the console's actions is an operation", async () => {
	const customer = 'cus_1';
	const included = { values: [{ quantity: 100 }] };
	expect(await outputOf('subscribe', { customer, included })).toMatchObject([
		{ result: 'created', included_tokens: 100 },
	]);
	expect(await outputOf('changePlan', { customer, fee: '20' })).toMatchObject([
		{ flat_fee: '20.00', included_tokens: 100 },
	]);
	await act('mapName', { gatewayName: 'acme', payer: customer });
	await act('setBudget', { customer: 'acme', limits: { monthly_budget: '10' } });
	await act('markFree', { customer: 'tests' });
	const body = ['acme', 'tests'].map((name) => ({
		id: name,
		customer_ref: name,
		model: 'small',
		input_tokens: 700,
		output_tokens: 0,
	}));
	await trigger.call('usage', { secret: 'intake', body });
	await bill();

	// Stripe adds the fee for the whole of this period, since it has only just begun.
	expect(upcomingCents(simulator)).toEqual({ cus_1: 600 + 2000 + 2000 });
	expect(await outputOf('listCustomers')).toMatchObject([
		{ customer_name: 'Acme', status: 'active', amount: '6', margin: '2.5', next_invoice: '26' },
		{ stripe_customer_id: 'tests', status: 'free', amount: '0', margin: '-3.5' },
	]);
	expect(await outputOf('getMargins', { groupBy: 'month' })).toMatchObject([
		{ revenue: '6', cost: '7', invoiced: '0', to_be_invoiced: '6' },
	]);
	expect(await outputOf('traceRecord', { requestId: 'acme' })).toMatchObject([
		{ status: 'to_be_invoiced', amount: '7', events: [{ amount: '6' }] },
	]);
	expect((await act('traceInvoice', { invoice: 'in_1' })).error.message).toContain('is not known');
	expect(await outputOf('refreshCustomers')).toEqual([{ customers: 1 }]);

	const [budget, ...others] = await outputOf('listAttention');
	expect(budget).toMatchObject({
		customer_name: 'Acme',
		text: expect.stringContaining('$6.00 of $10.00'),
	});
	await act('dismissAlert', { alert: budget.key });
	expect(await outputOf('listAttention')).toEqual(others);
});

test('an operation that needs Stripe says so', async () => {
	const { error } = await act('subscribe', { customer: 'cus_1' }, null);
	expect(error.message).toContain('Pick a Stripe credential in this node');
});

test('the console takes the admin secret alone, and a form needs it beside its token', async () => {
	const { adminSecret, intakeSecret, apiKey } = api.credential();
	const login = (password) => ({ authorization: `Basic ${btoa(`anyone:${password}`)}` });
	expect((await trigger.call('console', { headers: login(intakeSecret) })).status).toBe(401);

	const page = await trigger.call('console?page=customers', { headers: login(adminSecret) });
	expect(page.headers.get('content-security-policy')).toMatch(
		/default-src 'none'.*frame-ancestors 'none'.*sandbox/,
	);
	const html = await page.text();
	for (const secret of [adminSecret, intakeSecret, apiKey, simulator.key])
		expect(html).not.toContain(secret);

	const [, token] = /value="([^"]+)"><button[^>]*>Refresh from Stripe/.exec(html);
	const post = (headers) =>
		trigger.call('console', { body: { token }, headers, redirect: 'manual' });
	expect((await post({})).status).toBe(401);
	const press = async () => (await post(login(adminSecret))).status;
	expect([await press(), await press()]).toEqual([303, 303]);
	expect(trigger.started).toHaveLength(1);
});
