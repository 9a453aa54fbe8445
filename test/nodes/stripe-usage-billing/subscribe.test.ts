import { ExportStripeRateCard } from '../../../nodes/ExportStripeRateCard/ExportStripeRateCard.node';
import { StripeUsageBilling } from '../../../nodes/StripeUsageBilling/StripeUsageBilling.node';
import { runChain } from '../../support/engine';
import { stripeClient } from '../../support/simulator';
import { byId, DAY, FLAT_PLAN, INPUT, OUTPUT, price, receipt, useAccount } from './support';

const { simulator, applyPrices, storePrices, run, one, subscribe, use, writes } = useAccount();
const TWO_PRICES = [price('input', '0.32'), price('output', '0.48')];
const ada = { customer: byId('cus_ada') };
const preview = ({ subscription_id }, parameters = {}, options = {}) =>
	one('invoice', 'preview', { subscription: byId(subscription_id), ...parameters }, options);
const subscriptions = () => simulator.account.subscriptions.all();

test('a fee of 100 with 1,000 tokens included and 0.04 a token previews 180 for 3,000 tokens', async () => {
	await applyPrices([price('input', '40')]);
	const subscription = await subscribe(FLAT_PLAN);
	expect(subscription).toMatchObject({
		result: 'created',
		customer_name: 'Ada',
		billing_mode: 'flexible',
		flat_fee: '100.00',
		included: [{ model: 'small', token_type: 'input', tokens: 1000 }],
	});
	await use(3000);
	expect(await preview(subscription)).toMatchObject({
		total: '180.00',
		predicted_subtotal: '180.00',
		matches: true,
	});
});

test.each([
	['JPY', '48', '500', '596'],
	['KWD', '0.125', '1.500', '1.750'],
])('amounts in %s keep their own decimals', async (currency, per1k, fee, total) => {
	await applyPrices([price('input', per1k, { currency })]);
	const subscription = await subscribe({ ...FLAT_PLAN, fee });
	await use(3000);
	expect(await preview(subscription)).toMatchObject({ total, predicted_subtotal: total, currency });
});

test('included tokens go to the prices named, and graduated tiers keep their bounds', async () => {
	const tier = (per1k, start, end) =>
		price('input', per1k, { price_type: 'graduated', tier_start_1k: start, tier_end_1k: end });
	await applyPrices([tier('9', 0, 1), tier('2', 1, 5), tier('1', 5, null), price('output', '3')]);
	const included = { values: [{ quantity: 2000, type: 'Input' }] };
	const subscription = await subscribe({ plan: 'flatFee', fee: '0', included });
	await use(7000);
	await use(1000, OUTPUT);
	// 3,000 at 2, 2,000 at 1, and 1,000 output tokens at 3.
	expect(await preview(subscription)).toMatchObject({ total: '11.00', matches: true });
});

test('the price rows can be the input items, and the operation then runs once', async () => {
	await applyPrices(TWO_PRICES);
	const parameters = { ...ada, pricesNode: '', layout: 'meterPerPrice' };
	expect(await one('subscription', 'subscribe', parameters, { items: TWO_PRICES })).toMatchObject({
		result: 'created',
	});
});

test("it follows Export Stripe Rate Card's Apply with nothing set but the customer", async () => {
	const { output } = await runChain(
		[
			{ items: TWO_PRICES },
			{
				node: new ExportStripeRateCard(),
				parameters: { operation: 'apply', layout: 'meterPerPrice' },
			},
			{ node: new StripeUsageBilling(), parameters: ada },
		],
		{ credential: simulator.credential() },
	);
	expect(output).toMatchObject([{ result: 'created' }]);
});

test('input items that are not prices get a pointer to Price Table Node', async () => {
	const { error } = await run(
		'subscription',
		'subscribe',
		{ ...ada, pricesNode: '' },
		{ items: [{ id: 'cus_ada' }] },
	);
	expect(error.description).toContain('name it in Price Table Node');
});

test('the spend meter bills money on one line, beside a fee', async () => {
	await applyPrices(TWO_PRICES, 'spendMeter');
	const subscription = await subscribe({ plan: 'flatFee', fee: '10' });
	await use(2_500_000_000, 'ai_tokens_spend');
	expect(await preview(subscription)).toMatchObject({ total: '12.50', matches: true });
});

test('a preview reads every line and item of a large subscription', async () => {
	await applyPrices(
		Array.from({ length: 25 }, (_, n) => price('input', '1', { model_id: `m${n}` })),
	);
	const subscription = await subscribe();
	await use(1000, 'ai_tokens_m0_input');
	await use(2000, 'ai_tokens_m24_input');
	expect(await preview(subscription)).toMatchObject({ subtotal: '3.00', matches: true });
});

test('a prediction from receipts shows usage that Stripe lacks', async () => {
	await applyPrices(TWO_PRICES);
	const { subscription_id } = await subscribe();
	await use(10_000);
	const now = simulator.clock.now();
	const kept = receipt(10_000, now);
	const Receipts = [
		kept,
		kept,
		receipt(5000, now),
		receipt(9, now, { stripe_customer_id: 'cus_bob' }),
		receipt(99_000, now - DAY),
	];
	const parameters = { subscription: byId(subscription_id), receiptsNode: 'Receipts' };
	const { output, hints } = await run('invoice', 'preview', parameters, { earlier: { Receipts } });
	expect(output[0]).toMatchObject({
		subtotal: '3.20',
		predicted_subtotal: '4.80',
		difference: '-1.60',
		matches: false,
	});
	expect(hints[0]).toContain('differs from the prediction by -1.60 USD');
});

test('a subscription that was backdated in Stripe is predicted from its start', async () => {
	await applyPrices([price('input', '1')]);
	const backdate_start_date = Math.floor(simulator.clock.now() / 1000);
	await use(2000);
	const items = [{ price: simulator.account.prices.all()[0].id }];
	const { id } = await stripeClient(simulator).subscriptions.create({
		customer: 'cus_ada',
		items,
		backdate_start_date,
	});
	expect(await preview({ subscription_id: id })).toMatchObject({ total: '2.00', matches: true });
});

describe('repeating', () => {
	beforeEach(() => applyPrices(TWO_PRICES));

	test("writes nothing, also after Stripe's idempotency keys have expired", async () => {
		const { subscription_id } = await subscribe(FLAT_PLAN);
		simulator.clock.advance(2 * DAY);
		const before = writes();
		expect(await subscribe(FLAT_PLAN)).toMatchObject({ result: 'unchanged', subscription_id });
		expect(writes()).toBe(before);
	});

	test('three runs at once make one subscription', async () => {
		simulator.configure({ latencyMs: 5 });
		await Promise.all([1, 2, 3].map(() => subscribe(FLAT_PLAN)));
		expect(subscriptions()).toHaveLength(1);
	});

	test.each([
		['a lost reply', { fail: 'lostReply' }],
		['a 500 after the write', { fail: 500, afterWrite: true }],
		['a 500 that Stripe would replay', { fail: 500 }],
	])('%s ends in one subscription', async (_, fault) => {
		const injected = simulator.inject({
			...fault,
			method: 'POST',
			path: '/v1/subscriptions',
			count: 1,
		});
		await subscribe();
		expect(injected.hits).toBe(1);
		expect(subscriptions()).toHaveLength(1);
	});

	test('after a cancellation makes a new subscription', async () => {
		const first = await subscribe();
		await stripeClient(simulator).subscriptions.cancel(first.subscription_id);
		const second = await subscribe();
		expect(second).toMatchObject({ result: 'created', status: 'active' });
		expect(second.subscription_id).not.toBe(first.subscription_id);
	});

	test('for another customer shares the prices of the plan', async () => {
		await subscribe(FLAT_PLAN);
		await subscribe({ ...FLAT_PLAN, customer: byId('cus_bob') });
		// Two exported, two with included tokens, and the fee.
		expect(simulator.account.prices.all()).toHaveLength(5);
	});

	test('with other terms is refused, since both would bill the same usage', async () => {
		await subscribe();
		const { error } = await run('subscription', 'subscribe', { ...ada, ...FLAT_PLAN });
		expect(error.message).toContain('already pays for this usage on other terms');
		expect(subscriptions()).toHaveLength(1);
	});

	test('credits each payment once, and a new one tops up', async () => {
		const prepaid = (reference, prepaidAmount) => ({
			...ada,
			plan: 'prepaid',
			reference,
			prepaidAmount,
		});
		const subscription = await subscribe(prepaid('pi_1', '5'));
		simulator.clock.advance(2 * DAY);
		expect((await subscribe(prepaid('pi_1', '5'))).credit.result).toBe('unchanged');
		expect((await subscribe(prepaid('pi_2', '1.50'))).credit.result).toBe('granted');
		const { error } = await run('subscription', 'subscribe', prepaid('pi_1', '7'));
		expect(error.message).toContain('"pi_1" was already credited with 5.00 USD');
		await use(25_000);
		expect(await preview(subscription)).toMatchObject({
			subtotal: '8.00',
			credit_applied: '6.50',
			total: '1.50',
			matches: true,
		});
	});
});

describe('refusing before any write', () => {
	const volume = (per1k, start, end) =>
		price('output', per1k, { price_type: 'volume', tier_start_1k: start, tier_end_1k: end });
	const allowance = (values) => ({ ...FLAT_PLAN, included: { values: [values] } });

	test.each([
		[{ ...FLAT_PLAN, fee: '9.999' }, 'Monthly Fee is "9.999"'],
		[{ ...FLAT_PLAN, fee: '-1' }, 'Monthly Fee is "-1"'],
		[allowance({ quantity: 1.5 }), 'not a whole number'],
		[allowance({ quantity: 5, model: 'large' }), 'no price for the included tokens of "large"'],
		[allowance({ quantity: 5, type: 'output' }), 'has volume tiers'],
		[{ plan: 'prepaid', prepaidAmount: '5', reference: ' ' }, 'Payment Reference'],
		[{ customer: byId('={{ $json.absent }}') }, 'Customer is empty'],
		[{ customer: byId('cus_nobody') }, 'No such customer'],
	])('%j', async (parameters, message) => {
		await applyPrices([price('input', '1'), volume('2', 0, 1), volume('1', 1, null)]);
		const before = writes();
		const { error } = await run('subscription', 'subscribe', { ...ada, ...parameters });
		expect(error.message).toContain(message);
		expect(writes()).toBe(before);
	});

	test('a table that was changed and not applied', async () => {
		await applyPrices(TWO_PRICES);
		storePrices([price('input', '0.5')]);
		const { error } = await run('subscription', 'subscribe', ada);
		expect(error.message).toContain(`The price "${INPUT}" is not as the price table needs it`);
		expect(error.description).toContain('Apply');
	});

	test('included tokens on the spend meter', async () => {
		await applyPrices(TWO_PRICES, 'spendMeter');
		const { error } = await run('subscription', 'subscribe', { ...ada, ...FLAT_PLAN });
		expect(error.message).toContain('Included tokens cannot be set up in this layout');
	});
});

test('one bad customer does not stop the others', async () => {
	await applyPrices(TWO_PRICES);
	const items = ['cus_nobody', 'cus_bob'].map((id) => ({ id }));
	const parameters = { customer: byId('={{ $json.id }}'), options: { daysUntilDue: 30 } };
	const { output, secondOutput } = await run('subscription', 'subscribe', parameters, {
		items,
		onError: 'continueErrorOutput',
	});
	expect(output).toMatchObject([{ stripe_customer_id: 'cus_bob' }]);
	expect(secondOutput).toMatchObject([{ details: { id: 'cus_nobody' } }]);
	expect(subscriptions()).toMatchObject([
		{ collection_method: 'send_invoice', days_until_due: 30 },
	]);
});

test('Get Many pages through the subscriptions that bill usage, with their periods', async () => {
	simulator.clock.set('2027-01-31T10:00:00Z');
	await applyPrices(TWO_PRICES);
	await subscribe(FLAT_PLAN);
	await subscribe({ customer: byId('cus_bob') });
	simulator.configure({ maxPageSize: 1 });
	simulator.clock.advance(30 * DAY);
	const { output } = await run('subscription', 'getAll', { returnAll: true });
	expect(output.map((row) => row.customer_name).sort()).toEqual(['Ada', 'Bob']);
	expect(await one('subscription', 'getAll', { filters: ada })).toMatchObject({
		period_start: expect.stringContaining('2027-02-28T10:00'),
		period_end: expect.stringContaining('2027-03-31T10:00'),
		flat_fee: '100.00',
		included_tokens: 2000,
	});
	expect((await run('subscription', 'getAll', { limit: 1 })).output).toHaveLength(1);
});
