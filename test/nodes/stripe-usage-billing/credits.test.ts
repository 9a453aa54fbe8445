import { stripeClient } from '../../support/simulator';
import { byId, DAY, price, receipt, useAccount } from './support';

const { simulator, applyPrices, run, one, subscribe, use, writes } = useAccount({
	key: { preview: true },
});
const PRICES = [price('input', '1'), price('output', '3')];
const grant = (id, parameters, options = {}) =>
	one('credit', 'grantMonthly', { subscription: byId(id), ...parameters }, options);

describe('on plain prices', () => {
	let id;
	beforeEach(async () => {
		await applyPrices(PRICES);
		id = (await subscribe()).subscription_id;
	});

	test('credit is granted once a period, pays that invoice, and is not carried over', async () => {
		await Promise.all([1, 2].map(() => grant(id, { amount: '5' })));
		simulator.clock.advance(10 * DAY);
		expect(await grant(id, { amount: '9' })).toMatchObject({ result: 'unchanged', amount: '5.00' });
		await use(2000);
		simulator.clock.advance(23 * DAY);
		expect(simulator.account.invoices.all().filter(({ subtotal }) => subtotal > 0)).toMatchObject([
			{ subtotal: 200, total: 0 },
		]);
		expect((await grant(id, { amount: '5' })).result).toBe('granted');
		await use(7000);
		expect(simulator.upcomingInvoice(id).total).toBe(200);
		expect(simulator.account.creditGrants.all()).toHaveLength(2);
	});

	test('a move does not earn the period a second credit', async () => {
		await grant(id, { amount: '5' });
		simulator.clock.advance(2 * DAY);
		await applyPrices([price('input', '2'), price('output', '4')]);
		await one('subscription', 'move', { subscription: byId(id) });
		expect((await grant(id, { amount: '5' })).result).toBe('unchanged');
	});

	test("tokens are valued at the customer's blended price", async () => {
		const Receipts = [
			receipt(3000, Date.now(), { price: '3' }),
			receipt(1000, Date.now(), { price: '3', token_type: 'output' }),
			receipt(1000, Date.now(), { price: '99', stripe_customer_id: 'cus_bob' }),
		];
		const parameters = { creditUnit: 'tokens', thousands: 10, receiptsNode: 'Receipts' };
		expect(await grant(id, parameters, { earlier: { Receipts } })).toMatchObject({
			amount: '15.00',
			valued_at: 'own_usage',
		});
	});

	test("without usage, tokens are valued at the table's average", async () => {
		expect(await grant(id, { creditUnit: 'tokens', thousands: 10 })).toMatchObject({
			amount: '20.00',
			valued_at: 'table_average',
		});
	});

	test('a credit under a cent is skipped with a warning', async () => {
		const { output, hints } = await run('credit', 'grantMonthly', {
			subscription: byId(id),
			creditUnit: 'tokens',
			thousands: 0.001,
		});
		expect(output[0].result).toBe('skipped');
		expect(hints).toHaveLength(1);
	});

	test('a cancelled subscription gets none', async () => {
		await stripeClient(simulator).subscriptions.cancel(id);
		const { error } = await run('credit', 'grantMonthly', { subscription: byId(id), amount: '5' });
		expect(error.message).toContain('is canceled');
	});
});

describe('on a pricing plan', () => {
	const useInput = (tokens) => use(tokens, 'ai_tokens', { model: 'small', token_type: 'input' });
	const setCredit = (amount) => one('credit', 'setOnPlan', { amount });
	const dueCents = () => simulator.upcomingInvoice(simulator.account.cadences.all()[0].id).total;
	beforeEach(() => applyPrices(PRICES, 'sharedMeter'));

	test('a customer is subscribed once, listed, and previewed from receipts', async () => {
		const { subscription_id, period_start, period_end } = await subscribe();
		simulator.clock.advance(2 * DAY);
		expect(await subscribe()).toMatchObject({ result: 'unchanged', subscription_id });
		expect(await one('subscription', 'getAll')).toMatchObject({
			kind: 'pricing_plan',
			customer_name: 'Ada',
		});
		expect((Date.parse(period_end) - Date.parse(period_start)) / DAY).toBeGreaterThan(27);
		await useInput(4000);
		const Receipts = [receipt(4000, simulator.clock.now(), { event_name: 'ai_tokens' })];
		const parameters = { subscription: byId(subscription_id), receiptsNode: 'Receipts' };
		expect(await one('invoice', 'preview', parameters, { earlier: { Receipts } })).toMatchObject({
			total: '4.00',
			matches: true,
		});
	});

	test('the service action grants the credit, and setting it again changes nothing', async () => {
		expect((await setCredit('9')).result).toBe('changed');
		await setCredit('5');
		simulator.clock.advance(31 * DAY);
		const before = writes();
		expect((await setCredit('5')).result).toBe('unchanged');
		await applyPrices(PRICES, 'sharedMeter');
		expect(writes()).toBe(before);
		await subscribe();
		await useInput(7000);
		expect(dueCents()).toBe(200);
	});

	test('a move brings a subscriber to the new rates, and keeps the usage so far', async () => {
		const subscription = byId((await subscribe()).subscription_id);
		await useInput(3000);
		await applyPrices([price('input', '2'), price('output', '3')], 'sharedMeter');
		expect((await one('subscription', 'move', { subscription })).result).toBe('moved');
		await useInput(1000);
		expect(dueCents()).toBe(500);
		expect((await one('subscription', 'move', { subscription })).result).toBe('unchanged');
	});

	test('an account without the preview is told of the other layouts', async () => {
		const { error } = await run(
			'subscription',
			'subscribe',
			{ customer: byId('cus_ada') },
			{ key: simulator.createKey() },
		);
		expect(error.description).toContain('Meter per Price');
	});
});
