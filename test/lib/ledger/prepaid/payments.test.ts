import '../histories/support/plain-pages';
import { setAutomaticTopUp } from '../../../../lib/ledger/payments/automatic';
import { DAY, HOUR, MINUTE, runWorkflow } from '../support/business';
import { Shop } from '../support/shop';

let shop: Shop;
beforeEach(async () => void (shop = await Shop.open()));

const alertsOf = async (kind) => (await shop.run()).alerts.filter((one) => one.kind === kind);
const subscriptions = () => shop.simulator.account.subscriptions.all();
const grants = () => shop.simulator.account.creditGrants.all();

describe('a sign-up', () => {
	test('saves the card, subscribes, maps the name, and serves at once', async () => {
		expect((await shop.check()).reason).toBe('no_subscription');
		await shop.signUp({}, { name: 'Ada Lovelace' });
		expect(await shop.remaining()).toBe('10');
		const { customer } = shop;
		expect(subscriptions()).toMatchObject([
			{ customer, metadata: { token_billing_prepaid: 'true' } },
		]);
		expect(
			shop.simulator.account.customers.get(customer).invoice_settings.default_payment_method,
		).toMatch(/^pm_/);
		expect(await shop.store.find(shop.ledger.tables.customers, [])).toMatchObject([
			{ customer_ref: 'ada', stripe_customer_id: customer, name: 'Ada Lovelace' },
		]);
		await expect(shop.signUpLink()).rejects.toThrow(/has the subscription sub_\w+ already/);
	});

	test('to a monthly plan charges its fee and includes its tokens', async () => {
		await shop.signUp({ plan: 'flatFee', monthly_fee: '20', included_tokens: 1000 });
		expect(await shop.check()).toMatchObject({ allowed: true, remaining: null });
		await shop.spend(3);
		await shop.run();
		shop.wait(32 * DAY);
		expect(shop.charged()).toEqual([20, 22]);
	});

	test('whose fee is declined is alerted, and the card is not tried again', async () => {
		await shop.signUp({ plan: 'flatFee', monthly_fee: '20' }, { cardLater: 'declined' });
		expect(await alertsOf('sign_up_failed')).toMatchObject([{ stripe_customer_id: shop.customer }]);
		expect([subscriptions().length, shop.simulator.cardAttempts.length]).toEqual([0, 1]);
	});

	test('that is completed twice makes one customer with both payments', async () => {
		const sessions = [await shop.signUpLink(), await shop.signUpLink({ amount: 5 })];
		for (const session of sessions) shop.simulator.completeCheckout(session);
		await Promise.all(sessions.map((session) => shop.comeBack(session)));
		expect([await shop.remaining(), subscriptions().length]).toEqual(['15', 1]);
		for (const { id } of shop.simulator.account.paymentIntents.all())
			shop.simulator.refund(id, 100);
		await shop.run();
		expect(await shop.remaining()).toBe('13');
	});

	test('ends a free allowance, and what was used under it stays free', async () => {
		await shop.setRow({ customer_ref: 'ada', free: true, monthly_budget: '2' });
		await shop.spend(2);
		shop.wait(MINUTE);
		await shop.signUp();
		await shop.spend(3);
		expect(await shop.remaining()).toBe('7');
		await shop.closeBooks();
		expect(shop.invoiced(shop.customer)).toBe(3);
	});

	test('is finished by a later run where Stripe failed halfway', async () => {
		const session = await shop.signUpLink();
		shop.simulator.completeCheckout(session);
		shop.simulator.inject({ method: 'POST', path: '/v1/subscriptions', fail: 503 });
		expect((await shop.run()).summary.problems).toEqual([
			expect.stringMatching(/waits for the next run/),
		]);
		shop.wait(3 * DAY);
		await shop.run();
		shop.simulator.clearFaults();
		await shop.run();
		expect(await shop.remaining()).toBe('10');
	});

	test.each([
		[{ plan: 'gold' }, /plan is "gold"/],
		[{ amount: 0 }, /buys no credit/],
		[{ amount: '1.001' }, /finer than USD/],
		[{ amount: '0.2' }, /at least \$0.50/],
		[{ return_url: 'javascript:alert(1)' }, /return_url/],
	])('refuses %j', (fields, message) => expect(shop.signUpLink(fields)).rejects.toThrow(message));
});

describe('a top-up', () => {
	beforeEach(() => shop.signUp());

	test('is credited once, however often and late it is shown', async () => {
		const session = await shop.topUpLink(5);
		expect((await shop.comeBack(session)).status).toBe('waiting');
		shop.simulator.completeCheckout(session);
		await Promise.all([shop.comeBack(session), shop.comeBack(session), shop.run()]);
		await shop.spend(15);
		await shop.closeBooks();
		expect((await shop.comeBack(session)).status).toBe('done');
		expect([await shop.remaining(), grants().length, shop.charged()]).toEqual(['0', 2, [10, 5]]);
	});

	test('is found by a run where the customer never came back, also after days without one', async () => {
		const session = await shop.topUpLink(5);
		await shop.run();
		shop.wait(23 * HOUR);
		await shop.run();
		shop.simulator.completeCheckout(session);
		shop.wait(5 * DAY);
		await shop.run();
		expect([await shop.remaining(), shop.stripeCredit()]).toEqual(['15', 15]);
	});

	test.each([
		['succeeded', '15', 'done'],
		['failed', '10', 'failed'],
	] as const)(
		'by a bank payment that %s days later leaves %s',
		async (outcome, remaining, status) => {
			const session = await shop.topUpLink(5);
			shop.simulator.completeCheckout(session, { isDelayed: true });
			expect((await shop.comeBack(session)).status).toBe('waiting');
			for (let day = 0; day < 3; day++, shop.wait(DAY)) await shop.run();
			expect(await shop.remaining()).toBe('10');
			shop.simulator.settleCheckout(session, outcome);
			await shop.run();
			expect([await shop.remaining(), (await shop.comeBack(session)).status]).toEqual([
				remaining,
				status,
			]);
		},
	);

	test('counts at once where Stripe refuses the grant, which a later run makes', async () => {
		shop.simulator.inject({ method: 'POST', path: '/v1/billing/credit_grants', fail: 403 });
		await shop.topUp(5);
		expect([await shop.remaining(), (await shop.run()).summary.ok]).toEqual(['15', false]);
		shop.simulator.clearFaults();
		await shop.run();
		expect([await shop.remaining(), shop.stripeCredit()]).toEqual(['15', 15]);
	});

	test('is credited once wherever the store fails', async () => {
		let paid = 10;
		for (let failAt = 1, hasFailed = true; hasFailed; failAt++) {
			const session = await shop.topUpLink(1);
			shop.simulator.completeCheckout(session);
			let calls = 0;
			const after = () => {
				if (++calls === failAt) throw new Error('cut off');
			};
			const failing = { ...shop.ledger, store: shop.store.withHooks({ after }) };
			hasFailed = await shop.comeBack(session, failing).then(
				() => false,
				() => true,
			);
			await shop.comeBack(session);
			expect([await shop.remaining(), shop.stripeCredit()]).toEqual([String(++paid), paid]);
		}
		expect(paid).toBeGreaterThan(20);
	});

	test("leaves another product's session alone", async () => {
		const { id } = await shop.stripe.post<{ id: string }>('/v1/checkout/sessions', {
			...{ mode: 'setup', currency: 'usd', success_url: 'https://example.com' },
			metadata: { token_billing_ledger: 'other', token_billing_credit: '99' },
		});
		shop.simulator.completeCheckout(id);
		expect([(await shop.comeBack(id)).status, await shop.remaining()]).toEqual(['ignored', '10']);
	});

	test('after the end of a period does not pay for what was overspent in it', async () => {
		await shop.spend(11);
		await shop.run();
		shop.wait(31 * DAY + 10 * MINUTE);
		await shop.topUp(5);
		expect(await shop.remaining()).toBe('4');
		shop.wait(2 * HOUR);
		await shop.run();
		expect([await shop.remaining(), shop.stripeCredit(), shop.charged()]).toEqual([
			'5',
			5,
			[10, 5, 1],
		]);
	});
});

describe('automatic top-ups', () => {
	const optIn = (fields = {}) =>
		setAutomaticTopUp(shop.ledger, {
			customer_ref: 'ada',
			amount: 5,
			threshold: 2,
			daily_cap: 10,
			...fields,
		});
	const spendAndRun = async (usd) => {
		await shop.spend(usd);
		await Promise.all([shop.run(), shop.run()]);
		return shop.remaining();
	};

	test('start at the threshold, and keep to the cap of the day', async () => {
		await shop.signUp();
		await optIn();
		const seen: unknown[] = [];
		for (const usd of [7, 1, 5, 5]) seen.push(await spendAndRun(usd));
		expect(seen).toEqual(['3', '7', '7', '2']);
		shop.wait(DAY);
		expect(await spendAndRun(1)).toBe('6');
		await optIn({ enabled: false });
		expect([await spendAndRun(5), shop.charged()]).toEqual(['1', [10, 5, 5, 5]]);
		await expect(optIn({ daily_cap: 4 })).rejects.toThrow(/less than one top-up/);
	});

	test.each(['declined', 'needsAuthentication'])(
		'stop at a card that is %s, until the customer opts in again',
		async (cardLater) => {
			await shop.signUp({}, { cardLater });
			await optIn();
			await shop.spend(9);
			expect(await alertsOf('top_up_declined')).toHaveLength(1);
			shop.wait(2 * DAY);
			await shop.run();
			expect(shop.simulator.cardAttempts).toHaveLength(2);
			shop.simulator.setCard(shop.customer, 'working');
			await optIn();
			await shop.run();
			expect(await shop.remaining()).toBe('6');
		},
	);

	test('charge once where every reply is lost, and the next run is two days later', async () => {
		await shop.signUp();
		await optIn();
		await shop.spend(9);
		shop.simulator.inject({ method: 'POST', path: '/v1/payment_intents', fail: 'lostReply' });
		expect((await shop.run()).summary.ok).toBe(false);
		shop.simulator.clearFaults();
		shop.wait(2 * DAY);
		await shop.run();
		expect([await shop.remaining(), shop.charged()]).toEqual(['6', [10, 5]]);
	});

	test('charge once where a run sleeps for days between looking and charging', async () => {
		await shop.signUp();
		await optIn();
		await shop.spend(9);
		const { stripe } = shop;
		const { send } = stripe.connection;
		let hasSlept = false;
		stripe.connection.send = async (request) => {
			const reply = await send(request);
			if (hasSlept || !request.path.startsWith('/v1/payment_intents')) return reply;
			hasSlept = true;
			await shop.run();
			shop.wait(2 * DAY);
			return reply;
		};
		await runWorkflow(shop.ledger, { id: 'sleeper', stripe });
		expect([hasSlept, await shop.remaining(), shop.charged()]).toEqual([true, '6', [10, 5]]);
	});

	test('with Stripe Tax, the tax is charged on top and is no credit', async () => {
		shop = await Shop.open({ automaticTax: true });
		const payment = await shop.signUp();
		await optIn();
		expect([await spendAndRun(9), shop.charged()]).toEqual(['6', [12, 6]]);
		expect(subscriptions()[0].automatic_tax).toEqual({ enabled: true });
		shop.simulator.refund(payment, 600);
		await optIn({ enabled: false });
		await shop.run();
		expect(await shop.remaining()).toBe('1');
	});
});

test('a balance is alerted once when low and once when used up, and again after a top-up', async () => {
	await shop.signUp();
	const told: unknown[] = [];
	for (const step of [7, 1.5, 0.5, 1, 'top up', 9]) {
		await (step === 'top up' ? shop.topUp(10) : shop.spend(step));
		told.push((await alertsOf('low_balance')).map(({ amount }) => amount).join());
	}
	expect(told).toEqual(['', '1.5', '', '0', '', '1']);
});

test('an account that sells no credit gets no call for it', async () => {
	await shop.subscribe();
	await shop.use(1000);
	await shop.closeBooks();
	const paths = shop.simulator.requests.map(({ path }) => path);
	expect(paths.filter((path) => /credit|checkout|payment_int|refund|dispute/.test(path))).toEqual(
		[],
	);
});

test('an idle hour costs three reads, whatever the number of prepaid customers', async () => {
	for (const customer_ref of ['a', 'b', 'c', 'd']) await shop.signUp({ customer_ref });
	shop.wait(2 * DAY);
	await shop.run();
	shop.wait(HOUR);
	const from = shop.simulator.requests.length;
	await shop.run();
	expect(
		shop.simulator.requests
			.slice(from)
			.map(({ path }) => path)
			.filter((path) => !/meters|subscriptions/.test(path)),
	).toEqual(['/v1/billing/credit_grants', '/v1/refunds', '/v1/disputes']);
});
