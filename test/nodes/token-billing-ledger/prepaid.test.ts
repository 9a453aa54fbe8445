import { openLedger } from '../../../lib/ledger/ledger';
import { TokenBillingLedger } from '../../../nodes/TokenBillingLedger/TokenBillingLedger.node';
import { flatPrices } from '../../lib/ledger/support/business';
import { useDataTablesApi } from '../../support/data-tables-api';
import { runNode } from '../../support/engine';
import { useSimulator } from '../../support/simulator';
import { useTrigger } from '../../support/trigger';

const api = useDataTablesApi();
const simulator = useSimulator();
const trigger = useTrigger(api, simulator);
const ada = { customer_ref: 'ada' };

const run = (resource, operation, parameters = {}, items: object[] = [ada], onError?) =>
	runNode(new TokenBillingLedger(), {
		...{ items, onError, ledger: api.credential(), credential: simulator.credential() },
		parameters: { resource, operation, ...parameters },
	});

const post = async (path, body, secret = 'admin') => {
	const reply = await trigger.call(path, { secret, body });
	return { status: reply.status, ...((await reply.json()) as object) } as Record<string, string>;
};

beforeEach(() => run('prices', 'savePrices', {}, flatPrices({ small: 1 })));

test('the routes sign a customer up, check them, and give their statement', async () => {
	const { session_id } = await post('links/sign-up', { ...ada, amount: 10 });
	expect((await fetch(simulator.completeCheckout(session_id))).status).toBe(200);
	expect(await post('check', { ...ada, amount: 4, hold_id: 'a' }, 'intake')).toMatchObject({
		status: 200,
		allowed: true,
		remaining: '6',
		currency: 'USD',
	});
	expect(await post('check', { ...ada, amount: 7 }, 'intake')).toMatchObject({
		status: 200,
		reason: 'no_credit',
	});
	expect((await post('check', { ...ada, amount: 'x' }, 'intake')).status).toBe(400);
	expect((await post('links/top-up', { ...ada, amount: 5 })).url).toContain(simulator.url);
	await post('automatic-top-up', { ...ada, amount: 5, threshold: 1 });
	const { url } = await post('links/statement', ada);
	expect(await (await fetch(`${url}&format=json`)).json()).toMatchObject({
		balance: '10',
		automatic_top_up: { amount: '5', daily_cap: '5' },
	});
});

test('the operations do the same, and a Stripe event completes a checkout', async () => {
	const [{ session_id: id }] = (await run('payments', 'signUpLink', { amount: '10' })).output;
	expect(simulator.completeCheckout(id)).toMatch('http://127.0.0.1/webhook/token-billing/paid?');
	const event = { type: 'checkout.session.completed', data: { object: { id } } };
	const { output } = await run('payments', 'completeCheckout', {}, [event, event]);
	expect(output).toMatchObject([{ status: 'done', amount: '10' }, { status: 'done' }]);

	const items = [{ ...ada, text: 'kept' }, { ...ada, amount: 11 }, { customer_ref: 'bob' }];
	const checked = await run('access', 'check', {}, items);
	expect(checked.output).toMatchObject([{ text: 'kept', allowed: true, remaining: '10' }]);
	expect(checked.secondOutput.map(({ reason }) => reason)).toEqual([
		'no_credit',
		'no_subscription',
	]);

	await run('access', 'check', { customer: 'ada', fields: { amount: '4', hold_id: 'h' } }, [{}]);
	await run('usage', 'record', { fields: { hold_id: 'h' } }, [
		{ ...ada, model: 'small', input_tokens: 1000, output_tokens: 0 },
	]);
	expect((await run('access', 'check')).output).toMatchObject([{ remaining: '9' }]);
	await run('payments', 'automaticTopUp', { amount: '5', threshold: '1', daily_cap: '20' });
	expect((await run('payments', 'getStatement')).output).toMatchObject([
		{ balance: '9', automatic_top_up: { daily_cap: '20' } },
	]);
	expect((await run('payments', 'topUpLink', { amount: '5' })).output[0].url).toContain(
		simulator.url,
	);
	const options = { routesUrl: trigger.url };
	expect(
		(await fetch((await run('payments', 'statementLink', { options })).output[0].url)).status,
	).toBe(200);
});

test('where the ledger cannot answer, the route says 503 and the node follows its setting', async () => {
	const { store, tables } = openLedger(api.store);
	await store.insert(tables.customers, [{ ...ada, free: true }]);
	expect((await post('check', ada, 'intake')).allowed).toBe(true);
	api.intercept = () => ({ status: 401, body: {} });
	expect((await post('check', ada, 'intake')).status).toBe(503);
	expect(await run('access', 'check')).toMatchObject({
		output: [],
		secondOutput: [{ reason: 'unavailable' }],
	});
	const allowing = await run('access', 'check', { whenUnavailable: 'allow' });
	expect(allowing).toMatchObject({
		output: [{ allowed: true, reason: 'unavailable' }],
		hints: [expect.stringContaining('could not answer')],
	});
});

test('a check that cannot be read never leaves through Allowed', async () => {
	const parameters = { whenUnavailable: 'allow' };
	expect((await run('access', 'check', parameters, [{}])).error.message).toMatch(
		'customer is missing',
	);
	const going = await run('access', 'check', parameters, [{}], 'continueRegularOutput');
	expect(going).toMatchObject({ output: [], secondOutput: [{ error: expect.any(String) }] });
});

test('Make Prepaid turns the need for credit on and off', async () => {
	simulator.addCustomer('cus_1');
	const customer = 'cus_1';
	const reason = async () => (await post('check', { customer_ref: customer }, 'intake')).reason;
	expect((await run('customer', 'setPrepaid', { customer })).error.message).toMatch(
		'has no subscription',
	);
	await run('customer', 'subscribe', { customer });
	expect((await run('customer', 'setPrepaid', { customer })).output).toEqual([
		{ stripe_customer_id: customer, prepaid: true },
	]);
	expect(await reason()).toBe('no_credit');
	await run('customer', 'setPrepaid', { customer, prepaid: false });
	expect(await reason()).toBeNull();
});
