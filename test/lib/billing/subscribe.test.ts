import { valueOfTokens } from '../../../lib/billing/credits/token-value';
import { readExported } from '../../../lib/billing/plans/exported';
import { subscribe as subscribeTo } from '../../../lib/billing/plans/subscribe';
import { toSubscription } from '../../../lib/billing/subscriptions/subscription';
import { Decimal } from '../../../lib/decimal';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { planChanges } from '../../../lib/billing/rate-card/plan';
import { outdatedSubscriptions } from '../../../lib/billing/rate-card/subscribers';
import { StripeClient } from '../../../lib/stripe/client';
import { byId, DAY, FLAT_PLAN, price, useAccount } from '../../nodes/stripe-usage-billing/support';

const { simulator, client, storePrices, applyPrices, run, one, subscribe, use, writes } =
	useAccount({
		key: { preview: true },
	});
const INPUT_ONLY = [price('input', '1')];
const ada = { customer: byId('cus_ada') };

async function order(rows, { layout = 'meterPerPrice', fee = 0, stripe = client(), ...more } = {}) {
	await applyPrices(rows, layout);
	const table = { book: readPriceBook(rows), card: storePrices(rows, layout) };
	const terms = { customer: 'cus_ada', fee: new Decimal(fee), included: [], ...more };
	return subscribeTo(stripe, terms, await readExported(stripe, table));
}

describe('a first fee that cannot be charged', () => {
	test.each([
		[400, 'This customer has no attached payment source or default payment method.'],
		[402, 'Your card was declined.'],
	])('is explained where Stripe answers %i', async (status, message) => {
		// The simulator has no cards. Stripe refuses only if told to, and else leaves it incomplete.
		const { connection } = client();
		const send = async (request) =>
			JSON.stringify(request).includes('error_if_incomplete')
				? { status, headers: {}, body: { error: { message } } }
				: connection.send(request);
		const stripe = new StripeClient({ ...connection, send });
		await expect(order(INPUT_ONLY, { fee: 100, stripe })).rejects.toMatchObject({
			message: expect.stringContaining(`first fee could not be charged. Stripe says: ${message}`),
			fix: expect.stringContaining('Days Until Due'),
		});
		expect(simulator.account.subscriptions.all()).toEqual([]);
	});

	test('does not block a later run with other settings', async () => {
		// Like a refused payment, a 500 is saved under the idempotency key.
		simulator.inject({ fail: 500, method: 'POST', path: '/v1/subscriptions', shouldRetry: false });
		await expect(order(INPUT_ONLY, { fee: 100 })).rejects.toThrow('500');
		simulator.clearFaults();
		simulator.clock.advance(60_000);
		await order(INPUT_ONLY, { fee: 100, daysUntilDue: 14 });
		expect(simulator.account.subscriptions.all()).toMatchObject([{ days_until_due: 14 }]);
	});
});

test('two runs at once with different terms make one subscription', async () => {
	await applyPrices(INPUT_ONLY);
	simulator.configure({ latencyMs: 5 });
	const runs = ['100', '200'].map((fee) =>
		run('subscription', 'subscribe', { ...ada, ...FLAT_PLAN, fee }),
	);
	const errors = (await Promise.all(runs)).flatMap(({ error }) => error?.message ?? []);
	expect(errors).toEqual([expect.stringContaining('on other terms')]);
	expect(simulator.account.subscriptions.all()).toHaveLength(1);
});

describe('subscribing again', () => {
	test.each([
		['meterPerPrice', INPUT_ONLY, undefined],
		['meterPerPrice', [price('input', '2')], 'bills at earlier prices'],
		['meterPerPrice', [...INPUT_ONLY, price('output', '3')], 'no item for ai_tokens_small_output'],
		['sharedMeter', [price('input', '2')], 'bills at earlier prices'],
	])('in %s after applying %j warns: %s', async (layout, rows, warning) => {
		await order(INPUT_ONLY, { layout });
		expect(await order(rows, { layout })).toMatchObject({
			created: false,
			warnings: warning ? [expect.stringContaining(warning)] : [],
		});
	});

	test('after a change of layout says that a move is due, and the move bills both', async () => {
		const { subscription } = await order(INPUT_ONLY);
		await use(3000);
		const { warnings } = await order(INPUT_ONLY, { layout: 'spendMeter' });
		expect(warnings).toEqual([expect.stringContaining('no item for ai_tokens_spend')]);
		await one('subscription', 'move', { subscription: byId(subscription.id) });
		await use(2e9, 'ai_tokens_spend');
		expect(simulator.upcomingInvoice(subscription.id).total).toBe(500);
	});

	test('after a change of currency makes no second plan on the shared meter', async () => {
		const { subscription } = await order(INPUT_ONLY, { layout: 'sharedMeter' });
		const inEuros = [price('input', '1', { currency: 'EUR' })];
		await expect(order(inEuros, { layout: 'sharedMeter' })).rejects.toThrow('usage in USD');
		const card = storePrices(inEuros, 'sharedMeter');
		const outdated = await outdatedSubscriptions(client(), card, await planChanges(client(), card));
		expect(outdated).toMatchObject([{ subscription: subscription.id }]);
	});

	test('never credits a prepayment in yen as dollars', async () => {
		await order(INPUT_ONLY);
		await applyPrices([price('input', '150', { currency: 'JPY' })]);
		const prepaid = { ...ada, plan: 'prepaid', prepaidAmount: '5000', reference: 'pi_1' };
		const { error } = await run('subscription', 'subscribe', prepaid);
		expect(error.message).toContain('already pays for this usage in USD');
		expect(simulator.account.creditGrants.all()).toEqual([]);
	});
});

test('a fee that is marked as another currency is refused', async () => {
	await applyPrices(INPUT_ONLY);
	const { error } = await run('subscription', 'subscribe', { ...ada, ...FLAT_PLAN, fee: '¥5000' });
	expect(error.message).toContain('is not in USD');
});

test('tokens included on every price give away no other units', async () => {
	await applyPrices([...INPUT_ONLY, price('unit', '50', { model_id: 'gpu' })]);
	const { included, subscription_id } = await subscribe(FLAT_PLAN);
	expect(included).toEqual([{ model: 'small', token_type: 'input', tokens: 1000 }]);
	await use(100, 'ai_tokens_gpu_unit');
	expect(simulator.upcomingInvoice(subscription_id).total).toBe(10_500);
});

test('a monthly credit of 0 grants nothing, and needs no prices', async () => {
	const { subscription } = await order(INPUT_ONLY);
	const zero = { subscription: byId(subscription.id), creditUnit: 'tokens', thousands: 0 };
	expect(await one('credit', 'grantMonthly', zero)).toMatchObject({
		result: 'skipped',
		reason: expect.stringContaining('The monthly credit is 0'),
	});
	expect(simulator.account.creditGrants.all()).toEqual([]);
	expect(valueOfTokens(new Decimal(0), readPriceBook([]), []).amount.toFixed()).toBe('0');
});

test("with a grace period of 72 hours, each month's credit pays only its own invoice", async () => {
	simulator.configure({ gracePeriodMs: 3 * DAY });
	simulator.clock.set(Date.parse('2027-01-31T12:00:00Z'));
	const { subscription } = await order([price('input', '150', { currency: 'JPY' })]);
	for (const [tokens, next] of [
		[1000, '2027-03-01'],
		[9000, '2027-04-01'],
		[5000, '2027-05-05'],
	]) {
		await one('credit', 'grantMonthly', { subscription: byId(subscription.id), amount: '500' });
		await use(tokens);
		simulator.clock.set(Date.parse(next));
	}
	const invoices = simulator.account.invoices.all().filter(({ subtotal }) => subtotal > 0);
	expect(Object.fromEntries(invoices.map(({ subtotal, total }) => [subtotal, total]))).toEqual({
		150: 0,
		1350: 850,
		750: 250,
	});
});

test('a monthly credit of 0 puts nothing on a pricing plan', async () => {
	await applyPrices(INPUT_ONLY, 'sharedMeter');
	const before = writes();
	const { hints } = await run('credit', 'setOnPlan', { creditUnit: 'tokens', thousands: 0 });
	expect(hints).toEqual([expect.stringContaining('The monthly credit is 0')]);
	expect(writes()).toBe(before);
});

test.each([
	['2026-01-31', '2026-03-10', '2026-03-31', '2026-02-28'],
	['2026-01-31', '2026-02-10', '2026-02-28', '2026-01-31'],
	['2026-03-05', '2026-03-10', '2026-04-05', '2026-03-05'],
])('begun on %s and moved on %s, the period to %s starts on %s', async (...days) => {
	const [begun, moved, end, start] = days.map((day) => Date.parse(day) / 1000);
	const item = {
		created: moved,
		current_period_start: moved,
		current_period_end: end,
		price: { recurring: { meter: 'mtr_1', interval: 'month', interval_count: 1 } },
	};
	const { periodStartMs } = await toSubscription(client(), {
		customer: 'cus_ada',
		currency: 'usd',
		start_date: begun,
		billing_cycle_anchor: begun,
		items: { data: [item] },
	});
	expect(periodStartMs).toBe(start * 1000);
});
