import { Simulator } from '../../../dev/simulator';
import { getPrices, savePrices } from '../../../lib/ledger/prices';
import { Business, DAY, flatPrices, HOUR, MINUTE, runWorkflow } from './support/business';

const PRICES = flatPrices({ small: 1 });

function switchTo(business: Business, live) {
	business.live = live;
	business.simulator = new Simulator({ clock: business.clock, key: { live } });
}

test('a ledger goes from a sandbox to live mode with its prices and its held usage', async () => {
	const business = new Business();
	switchTo(business, false);
	await business.savePrices(PRICES);
	await business.subscribe();
	await business.use(1000, { id: 'both' });
	await business.use(2000, { stripe_customer_id: 'cus_real' });
	await business.run();

	switchTo(business, true);
	expect((await business.run()).alerts.map(({ kind }) => kind)).toContain('account_changed');
	await business.subscribe();
	await business.subscribe('cus_real');
	await business.use(1000, { id: 'both' });
	await business.closeBooks();
	expect([business.invoiced(), business.invoiced('cus_real')]).toEqual([1, 2]);
});

test.each([false, true])(
	'a live ledger bills nothing with the key of another account (live: %s)',
	async (live) => {
		const business = new Business();
		const own = business.simulator;
		await business.savePrices(PRICES);
		await business.subscribe();
		await business.use(1000);
		switchTo(business, live);
		expect((await business.run()).summary.problems).toEqual([
			expect.stringContaining('live key back'),
		]);
		await expect(business.savePrices(PRICES)).rejects.toThrow('bills in a live Stripe account');
		expect(business.simulator.account.meters.all()).toEqual([]);

		Object.assign(business, { simulator: own, live: true });
		await business.closeBooks();
		expect(business.invoiced()).toBe(1);
	},
);

test('a second ledger is refused the event name of the first, unless it takes it over', async () => {
	const [first, second] = [new Business(), new Business()];
	second.simulator = first.simulator;
	await first.savePrices(PRICES);
	await expect(second.savePrices(PRICES)).rejects.toThrow('Another ledger bills on the event name');
	await second.savePrices(PRICES, { takeOverEventName: true });
	first.wait(DAY);
	expect((await first.run()).summary.problems).toEqual([expect.stringContaining('Another ledger')]);
});

test('a stored layout stays when none is given', async () => {
	const business = new Business();
	await business.savePrices(PRICES, { layout: 'meterPerPrice', eventName: 'mine' });
	await business.savePrices(flatPrices({ small: 2 }));
	const [{ meter }] = await getPrices(business.ledger);
	expect(JSON.parse(meter)).toMatchObject({ layout: 'meterPerPrice', eventName: 'mine' });
});

test.each([
	['meterPerPrice', 'spendMeter'],
	['spendMeter', 'meterPerPrice'],
])('subscriptions follow a change from %s to %s', async (from, to) => {
	const business = new Business();
	await business.savePrices(PRICES, { layout: from });
	const id = await business.subscribe();
	await business.use(1000);
	await business.run();
	await business.use(2000);
	business.wait(MINUTE);
	await business.savePrices(PRICES, { layout: to });
	await business.use(4000);
	await business.closeBooks();
	expect(business.invoiced()).toBe(7);
	expect(business.simulator.account.subscriptions.get(id).items.data).toHaveLength(1);
	expect((await business.run()).summary).toMatchObject({ ok: true, held: [] });
});

test('prices in another currency are refused while a subscription could not follow', async () => {
	const business = new Business();
	await business.savePrices(PRICES);
	await business.subscribe();
	await business.run();
	const inEuros = PRICES.map((row) => ({ ...row, currency: 'EUR' }));
	await expect(business.savePrices(inEuros, { eventName: 'eur' })).rejects.toThrow('it is in USD');
});

test('a pricing plan follows new prices, and earlier usage keeps its own', async () => {
	const business = new Business({ key: { preview: true } });
	await business.savePrices(PRICES, { layout: 'sharedMeter' });
	await business.subscribe();
	business.wait(HOUR);
	await business.use(1000);
	await business.run();
	await business.use(2000);
	business.wait(MINUTE);
	await business.savePrices(flatPrices({ small: 2 }));
	business.wait(MINUTE);
	await business.use(4000);
	await business.run();
	await business.closeBooks();
	expect(business.invoiced()).toBe(11);
	expect(await business.held()).toEqual([]);
});

test('monthly credit is granted once for each period', async () => {
	const business = new Business();
	await business.savePrices(PRICES, { monthlyCredit: '3' });
	await business.subscribe();
	await business.use(5000);
	await business.run();
	await business.run();
	business.wait(32 * DAY);
	await business.run();
	expect(business.invoices().map(({ total }) => total)).toEqual([200]);
	expect(business.simulator.account.creditGrants.all()).toHaveLength(2);
});

test('with no Stripe credential, usage is posted and the operator is told that it is unchecked', async () => {
	const business = new Business();
	business.simulator.addCustomer('cus_1');
	business.simulator.addMeter('ai_tokens_spend');
	await savePrices(business.ledger, PRICES);
	await business.use(1000);
	const { alerts } = await runWorkflow(business.ledger, { id: 'one', poster: business.stripe });
	expect(business.simulator.totals(['customer'])).toEqual({ cus_1: 1e9 });
	expect(alerts).toMatchObject([{ kind: 'unchecked' }]);
});

test('a customer on a test clock is billed in the period that the clock shows', async () => {
	const business = new Business();
	switchTo(business, false);
	const { stripe } = business;
	const frozen_time = (business.nowMs - 100 * DAY) / 1000;
	const clock = await stripe.post('/v1/test_helpers/test_clocks', { frozen_time });
	const { id } = await stripe.post('/v1/customers', { test_clock: clock.id });
	await business.savePrices(PRICES);
	await business.subscribe(id);
	for (const days of [32, 64]) {
		await business.use(1000 * days, { stripe_customer_id: id });
		await business.run();
		await stripe.post(`/v1/test_helpers/test_clocks/${clock.id}/advance`, {
			frozen_time: frozen_time + (days * DAY) / 1000,
		});
	}
	expect((await business.run()).summary).toMatchObject({ ok: true, held: [] });
	expect(
		business
			.invoices(id)
			.map(({ subtotal }) => subtotal)
			.sort(),
	).toEqual([3200, 6400]);
});
