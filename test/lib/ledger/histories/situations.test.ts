// Ordinary situations that release 0.1 billed wrongly. Each is judged on finalised invoices, against
// a figure worked out by hand and against the oracle.
import { Simulator } from '../../../../dev/simulator';
import { releaseHeld } from '../../../../lib/ledger/held';
import { DAY, HOUR, MINUTE } from '../support/business';
import { Company, flat, tiered } from './support/company';
import { faultsOf, invoicedTo } from './support/verdict';

const MILLION = 1_000_000;

/** A million input tokens cost 10 USD. */
const PRICES = { small: { input: flat('0.01') } };

describe.each(['spendMeter', 'meterPerPrice'])('under %s', (layout) => {
	let company: Company;

	beforeEach(() => void (company = new Company(layout)));

	async function open(prices: object = PRICES, order = {}) {
		await company.setPrices(prices);
		const contract = await company.signUp('cus_1', order);
		await runAfter(HOUR);
		return contract;
	}

	function runAfter(ms: number) {
		company.wait(ms);
		return company.run();
	}

	const goTo = (ms: number) => company.wait(ms - company.nowMs);

	/** Reports usage that is worth this much at `PRICES`. */
	const spend = (usd: number, more = {}) => company.consume((usd / 10) * MILLION, more);

	async function expectInvoiced(usd: number, { held = 0, customer = 'cus_1' } = {}) {
		await company.closeBooks();
		const holds = await company.held({ stripe_customer_id: customer });
		expect({
			invoiced: invoicedTo(company, customer).toNumber(),
			held: holds.reduce((total, { amount }) => total + Number(amount), 0),
			faults: await faultsOf(company),
		}).toEqual({ invoiced: usd, held, faults: [] });
	}

	test('one run is missed at the end of a period', async () => {
		goTo(company.periodEnd(await open()) - 10 * MINUTE);
		await spend(100);
		await runAfter(75 * MINUTE);
		await expectInvoiced(100);
	});

	test('a key is revoked over the weekend in which a period ends', async () => {
		goTo(company.periodEnd(await open()) - 2 * DAY);
		await spend(180);
		await runAfter(HOUR);
		company.simulator.revokeKey();
		for (let count = 0; count < 9; count++) {
			await spend(50);
			expect((await runAfter(7 * HOUR)).summary.ok).toBe(false);
		}
		company.simulator.restoreKey();
		await expectInvoiced(630);
	});

	test('20 days are filled in after their invoice', async () => {
		goTo(company.periodEnd(await open()) + 12 * HOUR);
		for (let days = 0; days < 20; days++) await spend(10, { ageMs: days * DAY });
		await expectInvoiced(200);
	});

	test('a model is added, and used before any subscription has its price', async () => {
		await open();
		await company.setPrices({ ...PRICES, large: { input: flat('0.072') } });
		company.wait(MINUTE);
		await company.consume(10 * MILLION, { model: 'large' });
		await runAfter(10 * MINUTE);
		await expectInvoiced(720);
	});

	test('the first use is seven minutes before subscribing', async () => {
		await company.setPrices(PRICES);
		await spend(50);
		await runAfter(5 * MINUTE);
		company.wait(2 * MINUTE);
		await company.signUp();
		company.wait(MINUTE);
		await spend(10);
		await expectInvoiced(60);
	});

	test('a cancelled customer keeps using, and all of it is held', async () => {
		await company.cancelNow(await open(), true);
		company.wait(MINUTE);
		const alerts = [];
		for (let days = 0; days < 3; days++) {
			await spend(100);
			alerts.push(...(await runAfter(DAY)).alerts);
		}
		expect(alerts).toMatchObject([{ kind: 'held_usage', stripe_customer_id: 'cus_1' }]);
		await expectInvoiced(0, { held: 300 });
	});

	test('a plan is changed by cancelling and subscribing again', async () => {
		const old = await open();
		await spend(30);
		await runAfter(HOUR);
		await spend(100);
		company.wait(20 * MINUTE);
		await company.cancelNow(old, true);
		company.wait(MINUTE);
		await company.signUp('cus_1', { fee: 20 });
		company.wait(MINUTE);
		await spend(10);
		await expectInvoiced(140);
	});

	test('one call after a cancellation is held, and the rest of its hour is invoiced', async () => {
		const contract = await open();
		await company.cancelAt(contract, company.nowMs + 30 * MINUTE);
		company.wait(10 * MINUTE);
		await spend(100);
		company.wait(25 * MINUTE);
		await spend(1);
		await runAfter(30 * MINUTE);
		await expectInvoiced(100, { held: 1 });
	});

	test('a second subscription is made in Checkout', async () => {
		await open();
		const id = await company.subscribeInStripe('cus_1');
		company.wait(MINUTE);
		await spend(100);
		await runAfter(HOUR);
		await company.closeBooks();
		expect(company.invoiced()).toBe(0);
		expect(await company.held()).toMatchObject([{ cause: 'two_subscriptions', amount: '100' }]);
		await company.cancelNow({ id }, true);
		await expectInvoiced(100);
	});

	test('a customer tries the service for free, and then signs up', async () => {
		await company.setPrices(PRICES);
		company.simulator.addCustomer('cus_1');
		await spend(190);
		await runAfter(HOUR);
		company.wait(5 * DAY);
		await company.signUp();
		await expectInvoiced(0, { held: 190 });
	});

	test("a customer uses the service in a subscription's trial, and reports it late", async () => {
		await company.setPrices(PRICES);
		await company.signUpInStripe('cus_1', { trialDays: 7 });
		company.wait(DAY);
		await spend(90);
		await runAfter(7 * DAY);
		await spend(100, { ageMs: 2 * DAY });
		await expectInvoiced(0);
	});

	test('usage from before a price rise arrives after it', async () => {
		await open();
		company.wait(DAY);
		await company.setPrices({ small: { input: flat('0.02') } });
		await runAfter(HOUR);
		await spend(100, { ageMs: 3 * HOUR });
		await expectInvoiced(100);
	});

	test('volume tiers are cut by 10% in mid-period', async () => {
		const prices = (...both) => ({ small: { input: tiered('volume', 100 * MILLION, ...both) } });
		await open(prices('0.01', '0.005'));
		await company.consume(90 * MILLION);
		await runAfter(10 * DAY);
		await company.setPrices(prices('0.009', '0.0045'));
		await runAfter(HOUR);
		await company.consume(90 * MILLION);
		await expectInvoiced(450 + 405);
	});

	test('a 1% rise does not grant the included tokens again', async () => {
		await open(PRICES, { included: [{ tokens: 100 * MILLION }] });
		await company.consume(100 * MILLION);
		await runAfter(10 * DAY);
		await company.setPrices({ small: { input: flat('0.0101') } });
		await runAfter(HOUR);
		await company.consume(100 * MILLION);
		await expectInvoiced(1010);
	});

	test('900K of 1M free tokens are used, on the dearer model', async () => {
		await company.setPrices({ ...PRICES, large: { input: flat('0.06') } }, { total: MILLION });
		await company.signUp();
		company.wait(HOUR);
		await company.consume(900_000, { model: 'large' });
		await expectInvoiced(0);
		expect(company.invoices().filter(({ total }) => total !== 0)).toEqual([]);
	});

	test('two customers send the same id', async () => {
		await open();
		await company.signUp('cus_2');
		company.wait(MINUTE);
		await spend(10, { id: 'request-1' });
		await spend(90, { id: 'request-1', customer: 'cus_2' });
		await expectInvoiced(10);
		await expectInvoiced(90, { customer: 'cus_2' });
	});

	test('an id with no timestamp is sent again after a weekend', async () => {
		await open();
		const { record } = await spend(100, { timestamp: undefined });
		for (let days = 0; days < 4; days++) await runAfter(DAY);
		await company.send(record);
		await expectInvoiced(100);
	});

	test('a record is corrected under its id', async () => {
		await open();
		const { use, record } = await spend(10_000);
		await runAfter(HOUR);
		use.quantities.input = MILLION;
		await company.send({ ...record, input_tokens: MILLION });
		expect((await runAfter(HOUR)).summary.held).toMatchObject([{ cause: 'conflict' }]);
		await releaseHeld(company.ledger, { cause: 'conflict', decision: 'replace' });
		await expectInvoiced(10);
		expect(Math.max(...company.invoices().map(({ total }) => total))).toBe(1000);
	});

	test('a sandbox key is left in for a day, and the usage is sent again', async () => {
		company.simulator = new Simulator({ clock: company.clock, key: { live: false } });
		company.live = false;
		await company.setPrices(PRICES);
		await company.subscribe();
		const records = [];
		for (let count = 0; count < 4; count++) {
			company.wait(5 * HOUR);
			records.push((await spend(60)).record);
			expect((await runAfter(HOUR)).summary.events_sent).toBe(1);
		}
		company.simulator = new Simulator({ clock: company.clock });
		company.live = true;
		await company.run();
		await company.signUp();
		await company.send(records);
		await expectInvoiced(240);
	});

	test('two products share one Stripe account', async () => {
		await open();
		const other = new Company(layout);
		other.simulator = company.simulator;
		other.nowMs = company.nowMs;
		const dearer = { small: { input: flat('0.05') } };
		await expect(other.setPrices(dearer)).rejects.toThrow('Another ledger bills on the event name');
		await other.setPrices(dearer, undefined, { eventName: 'second_product' });
		await other.signUp('cus_1');
		await other.signUp('cus_2');
		for (const one of [company, other]) one.wait(MINUTE);
		await other.consume(MILLION, { customer: 'cus_2' });
		await other.run();
		await spend(100);
		await expectInvoiced(100);
		expect(company.invoiced('cus_2')).toBe(50);
	});
});
