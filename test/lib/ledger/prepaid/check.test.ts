import '../histories/support/plain-pages';
import { readCheck } from '../../../../lib/ledger/balance/check-request';
import { DAY, flatPrices, HOUR, MINUTE } from '../support/business';
import { Shop } from '../support/shop';

let shop: Shop;
const open = async (settings = {}, rows?) => {
	shop = await Shop.open(settings, rows);
	await shop.signUp();
};
const cus1 = { stripe_customer_id: 'cus_1' };

describe('a prepaid balance', () => {
	beforeEach(() => open());

	test('counts usage once on its way from the inbox to a paid invoice', async () => {
		expect(await shop.check()).toEqual({
			allowed: true,
			reason: null,
			remaining: '10',
			currency: 'USD',
			reason_text: null,
		});
		await shop.spend(3.25);
		const seen = [await shop.remaining()];
		// The run, the end of the period, the draft, and the finalised invoice before and after a run.
		for (const ms of [0, 31 * DAY + MINUTE, 2 * HOUR]) {
			shop.wait(ms);
			seen.push(await shop.remaining());
			await shop.run();
			seen.push(await shop.remaining());
		}
		expect(seen).toEqual(Array(7).fill('6.75'));
		expect([shop.invoiced(shop.customer), shop.stripeCredit(), shop.charged()]).toEqual([
			3.25,
			6.75,
			[10],
		]);
	});

	test('is the same after every single call that a run makes to the store', async () => {
		await shop.spend(4);
		const observer = { ...shop.ledger, store: shop.store.withHooks({}) };
		const seen = new Set();
		shop.store.options.after = async () => seen.add((await shop.check({}, observer)).remaining);
		await shop.run();
		shop.wait(31 * DAY + 2 * HOUR);
		await shop.run();
		expect([...seen]).toEqual(['6']);
	});

	test.each([1, 2, 3, 4, 5, 6, 7])(
		'is right when a whole run comes before store call %i of a check',
		async (at) => {
			await shop.spend(4);
			let calls = 0;
			const store = shop.store.withHooks({ before: () => ++calls === at && shop.run() });
			expect((await shop.check({}, { ...shop.ledger, store })).remaining).toBe('6');
			expect(calls).toBeGreaterThan(at);
		},
	);

	test('allows what fits, and denies once it is spent', async () => {
		expect(await shop.check({ amount: '10' })).toMatchObject({ allowed: true });
		expect(await shop.check({ amount: '10.01' })).toMatchObject({
			reason: 'no_credit',
			remaining: '10',
		});
		expect(await shop.check({ model: 'small', input_tokens: 10_001 })).toMatchObject({
			allowed: false,
		});
		expect(await shop.check({ model: 'other' })).toMatchObject({ reason: 'no_price' });
		await shop.spend(10);
		expect(await shop.check()).toMatchObject({
			allowed: false,
			reason: 'no_credit',
			remaining: '0',
		});
	});

	test('finds usage under each name of the customer, also in a row with others', async () => {
		await shop.setRow({ customer_ref: 'ada-ci', stripe_customer_id: shop.customer });
		const record = (id, who) => ({
			id,
			...who,
			model: 'small',
			input_tokens: 1000,
			output_tokens: 0,
		});
		await shop.send([
			record('a', { customer_ref: 'ada-ci' }),
			record('b', cus1),
			record('c', { stripe_customer_id: shop.customer }),
		]);
		await shop.spend(1);
		expect([
			await shop.remaining(),
			await shop.remaining({ stripe_customer_id: shop.customer }),
		]).toEqual(['7', '7']);
	});

	test('counts an id once, whether it is still in the inbox or was billed', async () => {
		await shop.spend(2, { id: 'one' });
		await shop.spend(2, { id: 'one' });
		await shop.spend(5, { id: 'one' });
		expect(await shop.remaining()).toBe('8');
		await shop.run();
		await shop.spend(2, { id: 'one' });
		expect(await shop.remaining()).toBe('8');
	});

	test('denies nobody for the repeat of an id from many runs ago', async () => {
		await shop.spend(6, { id: 'old' });
		for (let run = 0; run < 14; run++) {
			await shop.run();
			await shop.spend(0.001);
		}
		await shop.spend(6, { id: 'old' });
		expect(await shop.check()).toMatchObject({ allowed: true, remaining: '3.986' });
	});

	test('counts held usage that will be billed', async () => {
		await shop.spend(2, { timestamp: new Date(shop.nowMs + DAY).toISOString() });
		const seen = [await shop.remaining()];
		for (const ms of [0, 2 * DAY]) {
			shop.wait(ms);
			await shop.run();
			seen.push(await shop.remaining());
		}
		expect(seen).toEqual(['8', '8', '8']);
	});

	test('takes three store calls and none to Stripe, and reads each inbox row about once', async () => {
		for (let row = 0; row < 600; row++) await shop.spend(0.001);
		shop.wait(2 * MINUTE);
		const catchingUp = [await shop.remaining(), await shop.remaining(), await shop.remaining()];
		expect(catchingUp).toEqual(['9.4', '9.4', '9.4']);
		await shop.spend(1);
		const find = jest.spyOn(shop.store, 'find');
		const { requests } = shop.simulator.counts();
		expect(await shop.remaining()).toBe('8.4');
		const rows = await Promise.all(find.mock.results.map(({ value }) => value));
		expect(rows.map(({ length }) => length)).toEqual([1, 1, 1]);
		expect(shop.simulator.counts().requests).toBe(requests);
	});
});

test('prices a call by the tiers and free tokens of the period so far', async () => {
	const tier = (tier_start_1k, tier_end_1k, price) => ({
		...flatPrices({ small: price })[0],
		cost_per_1k: '0.5',
		price_type: 'graduated',
		tier_start_1k,
		tier_end_1k,
	});
	await open({}, [tier(0, 2, 2), tier(2, null, 1)]);
	await shop.use(3000, { stripe_customer_id: shop.customer });
	expect(await shop.remaining()).toBe('5');
	expect((await shop.check({ model: 'small', input_tokens: 5000 })).allowed).toBe(true);
	expect((await shop.check({ model: 'small', input_tokens: 5001 })).allowed).toBe(false);

	await open({ freeTokens: 4000 });
	await shop.spend(3);
	expect(await shop.remaining()).toBe('10');
	expect(await shop.remaining({ model: 'small', input_tokens: 3000, hold_id: 'h' })).toBe('8');
});

describe('holds', () => {
	beforeEach(() => open());
	const hold = (hold_id, amount, ledger?) => shop.check({ hold_id, amount }, ledger);

	test('last until their usage arrives, also once a run has taken it', async () => {
		expect((await hold('a', 6)).remaining).toBe('4');
		expect((await hold('a', 6)).remaining).toBe('4');
		expect(await hold('b', 6)).toMatchObject({ reason: 'no_credit', remaining: '4' });
		await shop.run();
		expect(await shop.remaining()).toBe('4');
		await shop.spend(1, { hold_id: 'a' });
		expect(await shop.remaining()).toBe('9');
		await shop.run();
		expect(await shop.remaining()).toBe('9');
		shop.wait(1000);
		expect((await hold('a', 2)).remaining).toBe('7');
	});

	test('end after ten minutes, and the next run clears them away', async () => {
		await hold('a', 10);
		shop.wait(10 * MINUTE - 1);
		expect((await shop.check()).allowed).toBe(false);
		shop.wait(1);
		expect(await shop.remaining()).toBe('10');
		expect((await shop.run()).summary).toMatchObject({ ok: true, records_read: 0 });
		expect(await shop.store.find(shop.ledger.tables.inbox, [])).toEqual([]);
	});

	/** Another name gives the worker a memory of its own, as another process has. */
	const worker = (index, seed) => {
		let state = seed * 7919 + index * 104729 + 1;
		const pause = async () => {
			state = (state * 48271) % 2147483647;
			for (let turn = state % 40; turn > 0; turn--) await undefined;
		};
		return {
			...shop.ledger,
			name: `worker ${index % 3}`,
			store: shop.store.withHooks({ before: pause, after: pause }),
		};
	};

	test.each([1, 2, 3, 4, 5])(
		'in parallel take all of the balance and no more (seed %i)',
		async (seed) => {
			const verdicts = await Promise.all(
				Array.from({ length: 25 }, (_, at) => hold(`h${at}`, 1, worker(at, seed))),
			);
			expect(verdicts.filter(({ allowed }) => allowed)).toHaveLength(10);
			expect(await shop.remaining()).toBe('0');
		},
	);

	test('that are denied do not deny a smaller one', async () => {
		const verdicts = await Promise.all([hold('a', 6), hold('b', 6), hold('c', 3)]);
		expect(verdicts.map(({ allowed }) => allowed)).toEqual([true, false, true]);
	});

	test('cannot overspend where a row becomes visible after one with a higher id', async () => {
		const rows = () => shop.store.tables.get(shop.ledger.tables.inbox.name)!;
		let second;
		const after = async ({ method }) => {
			if (method !== 'insert') return;
			const late = rows().pop()!;
			second = await hold('b', 6);
			rows().at(-1)!.id = late.id + 1;
			rows().unshift(late);
		};
		const first = await hold('a', 6, { ...shop.ledger, store: shop.store.withHooks({ after }) });
		expect([first.allowed, second.allowed]).toEqual([false, true]);
	});
});

describe('a customer who is invoiced', () => {
	beforeEach(async () => {
		shop = await Shop.open();
		await shop.subscribe();
	});

	test('is served without limit before any run, after one look in Stripe', async () => {
		expect(await shop.check(cus1)).toMatchObject({ allowed: true, remaining: null });
		const { requests } = shop.simulator.counts();
		await shop.check(cus1);
		expect(shop.simulator.counts().requests).toBe(requests);
	});

	test('is denied once the subscription has ended, as a stranger is', async () => {
		await shop.run();
		await shop.stripe.delete(
			`/v1/subscriptions/${shop.simulator.account.subscriptions.all()[0].id}`,
		);
		await shop.run();
		const { requests } = shop.simulator.counts();
		for (const who of [
			cus1,
			{},
			{ stripe_customer_id: 'cus_2' },
			{ stripe_customer_id: 'cus_2' },
		]) {
			expect(await shop.check(who)).toMatchObject({ reason: 'no_subscription', remaining: null });
		}
		expect(shop.simulator.counts().requests).toBe(requests + 1);
	});

	test('has the least of their budgets, and an edit counts at once', async () => {
		await shop.use(3000);
		await shop.run();
		await shop.use(1000);
		await shop.setRow({ ...cus1, monthly_budget: '7' });
		expect(await shop.remaining(cus1)).toBe('3');
		await shop.setRow({ ...cus1, daily_budget: '4' });
		expect(await shop.check(cus1)).toMatchObject({ reason: 'daily_budget', remaining: '0' });
		shop.wait(DAY);
		expect(await shop.check({ ...cus1, amount: 3.5 })).toMatchObject({
			reason: 'monthly_budget',
			remaining: '3',
		});
		shop.wait(30 * DAY);
		expect(await shop.remaining(cus1)).toBe('4');
	});

	test('is denied when a failed payment is older than the grace', async () => {
		await shop.savePrices(flatPrices({ small: 1 }), { graceHours: 5 });
		shop.simulator.setCard('cus_1', 'declined');
		await shop.use(3000);
		await shop.run();
		shop.wait(32 * DAY);
		await shop.run();
		shop.wait(5 * HOUR - 1);
		expect((await shop.check(cus1)).allowed).toBe(true);
		shop.wait(1);
		expect((await shop.check(cus1)).reason).toBe('payment_failed');
		shop.simulator.collectInvoice(shop.invoices()[0].id, 'paid');
		await shop.run();
		expect((await shop.check(cus1)).allowed).toBe(true);
	});

	test("is prepaid by the subscription's metadata, with credit that was granted by hand", async () => {
		const [{ id }] = shop.simulator.account.subscriptions.all();
		await shop.stripe.post(`/v1/subscriptions/${id}`, {
			metadata: { token_billing_prepaid: 'true' },
		});
		const grant = (value, more = {}) =>
			shop.stripe.post<{ id: string }>('/v1/billing/credit_grants', {
				customer: 'cus_1',
				amount: { type: 'monetary', monetary: { currency: 'usd', value } },
				applicability_config: { scope: { price_type: 'metered' } },
				...more,
			});
		await grant(500);
		expect(await shop.remaining(cus1)).toBe('5');
		const gift = await grant(200);
		// It ends before the period does, so Stripe would pay nothing with it.
		await grant(900, { expires_at: shop.nowMs / 1000 + 3600 });
		await shop.run();
		expect(await shop.remaining(cus1)).toBe('7');
		await shop.stripe.post(`/v1/billing/credit_grants/${gift.id}/void`);
		await shop.run();
		expect(await shop.remaining(cus1)).toBe('5');
	});
});

test("a free customer's allowance is for the calendar month, in money or tokens", async () => {
	shop = await Shop.open();
	await shop.setRow({ customer_ref: 'ada', free: true, monthly_budget: '5', monthly_tokens: 4000 });
	await shop.spend(2);
	await shop.run();
	await shop.spend(1);
	expect(await shop.check()).toMatchObject({ allowed: true, remaining: '2' });
	expect((await shop.check({ model: 'small', input_tokens: 1001 })).reason).toBe('monthly_tokens');
	await shop.run();
	shop.wait(30 * DAY);
	expect(await shop.remaining()).toBe('5');
});

test.each([
	[[], /not an object/],
	[{}, /customer is missing/],
	[{ stripe_customer_id: 'ada' }, /not a Stripe customer/],
	[{ customer_ref: 'ada', amount: -1 }, /amount is "-1"/],
	[{ customer_ref: 'ada', amount: 'much' }, /amount is "much"/],
	[{ customer_ref: 'ada', input_tokens: 5 }, /without a model/],
	[{ customer_ref: 'ada', model: 'small', input_tokens: -5 }, /cannot be priced/],
	[{ customer_ref: 'ada', hold_id: {} }, /hold_id/],
])('refuses the check %j', (body, message) => expect(readCheck(body, 0)).rejects.toThrow(message));
