// What an operator does in Stripe's dashboard. 1,000 tokens cost 1 USD.
import './histories/support/plain-pages';
import { Simulator } from '../../../dev/simulator/simulator';
import { readAmendment, requestAmendment } from '../../../lib/ledger/amendments';
import { releaseHeld } from '../../../lib/ledger/held';
import { changePlan } from '../../../lib/ledger/manage/change-plan';
import { DAY, flatPrices, HOUR } from './support/business';
import { Shop } from './support/shop';

let shop: Shop;
let subscription: string;

async function open(settings = {}) {
	shop = await Shop.open(settings);
	subscription = await shop.subscribe();
	await runAfter();
}

function runAfter(ms = HOUR) {
	shop.wait(ms);
	return shop.run();
}

async function bill(usd: number, more = {}) {
	await shop.use(usd * 1000, more);
	await runAfter();
}

async function amend(action, fields) {
	const request = readAmendment(action, { stripe_customer_id: 'cus_1', ...fields });
	await requestAmendment(shop.ledger, request);
	await runAfter();
}

async function cancel(invoice_now = false) {
	await shop.stripe.delete(`/v1/subscriptions/${subscription}`, { invoice_now });
	return await runAfter();
}

async function voidInvoice(customer = 'cus_1') {
	await shop.stripe.post(`/v1/invoices/${shop.invoices(customer)[0].id}/void`);
	return await runAfter(DAY);
}

/** What the customer is asked to pay in the end, after credit, and what is held. */
async function outcome() {
	await shop.closeBooks();
	const standing = shop.invoices().filter(({ status }) => status !== 'void');
	const held = await shop.held();
	expect((await runAfter()).summary.problems).toEqual([]);
	return [
		standing.reduce((cents, { total }) => cents + total, 0) / 100,
		...held.map((one) => one.amount),
	];
}

describe.each(['spendMeter', 'meterPerPrice'])('under %s', (layout) => {
	describe('an invoice that is voided after its audit', () => {
		beforeEach(async () => {
			await open({ layout });
			shop.simulator.setCard('cus_1', 'declined');
			await bill(100);
			await bill(5000, { id: 'wrong' });
			await runAfter(32 * DAY);
		});

		test.each([
			[undefined, 5100],
			['discard', 0],
		])('is held, and with the decision %s comes to %i', async (decision, usd) => {
			const { alerts } = await voidInvoice();
			expect(alerts).toMatchObject([{ kind: 'held_usage', amount: '5100' }]);
			await releaseHeld(shop.ledger, { cause: 'not_invoiced', ...(decision && { decision }) });
			expect(await outcome()).toEqual([usd]);
		});

		test('earns no credit for usage that is voided afterwards', async () => {
			await voidInvoice();
			await amend('void', { id: 'wrong' });
			expect(await outcome()).toEqual([0, '100']);
		});

		test('earns none for usage that was corrected before', async () => {
			await amend('correct', { id: 'wrong', input_tokens: 5000 });
			await voidInvoice();
			await releaseHeld(shop.ledger, { cause: 'not_invoiced' });
			expect(await outcome()).toEqual([105]);
		});
	});

	test.each([
		['the same', 'cancelled', 20],
		['other', 'other', 0],
	])(
		'an event that is cancelled and waived, with a void of %s usage, is taken off once',
		async (_, id, usd) => {
			await open({ layout });
			await bill(20, { id: 'other' });
			await bill(500, { id: 'cancelled' });
			const { identifier, eventName: event_name } = shop.simulator.events.at(-1);
			await shop.stripe.post('/v1/billing/meter_event_adjustments', {
				event_name,
				type: 'cancel',
				cancel: { identifier },
			});
			await amend('void', { id });
			await runAfter(DAY);
			await releaseHeld(shop.ledger, { cause: 'not_invoiced', decision: 'discard' });
			expect(await outcome()).toEqual([usd]);
		},
	);

	describe('a monthly credit of 5', () => {
		beforeEach(() => open({ layout, monthlyCredit: 5 }));

		test.each([
			[3, 0],
			[8, 3],
		])('leaves of %i on a closing invoice %i', async (used, usd) => {
			await bill(used);
			await cancel();
			expect(await outcome()).toEqual([usd]);
		});

		test('is not paid out for usage that is voided', async () => {
			await bill(3, { id: 'a' });
			await amend('void', { id: 'a' });
			await cancel(true);
			expect(await outcome()).toEqual([0]);
		});

		test('covers usage that is reported after its invoice', async () => {
			const timestamp = new Date(shop.nowMs).toISOString();
			await runAfter(32 * DAY);
			await bill(4, { timestamp });
			await bill(5);
			expect(await outcome()).toEqual([0]);
		});

		test('is not made good once its grant was voided', async () => {
			const [{ id }] = shop.simulator.account.creditGrants.all();
			await shop.stripe.post(`/v1/billing/credit_grants/${id}/void`);
			await bill(3);
			expect(await outcome()).toEqual([3]);
		});
	});
});

test.each([
	['spendMeter', 10, []],
	['meterPerPrice', 5, ['5']],
])(
	'under %s, monthly credit leaves %i of another product to pay, and any loss is told',
	async (layout, usd, told) => {
		shop = await Shop.open({ layout, monthlyCredit: 5 });
		const other = new Shop();
		other.simulator = shop.simulator;
		await other.savePrices(flatPrices({ small: 1 }), { eventName: 'other' });
		await other.subscribe();
		await other.use(10_000);
		await other.run();
		shop.wait(DAY);
		await shop.subscribe();
		await bill(4);
		const { alerts } = await runAfter(32 * DAY);
		const lent = alerts.filter(({ kind }) => kind === 'credit_misapplied');
		expect([await outcome(), lent.map(({ amount }) => amount)]).toEqual([[usd], told]);
	},
);

test('monthly credit outlasts a change of layout', async () => {
	await open({ monthlyCredit: 5 });
	await shop.savePrices(flatPrices({ small: 1 }), { layout: 'meterPerPrice', monthlyCredit: 5 });
	await runAfter();
	await bill(8);
	expect(await outcome()).toEqual([3]);
});

test('a closing invoice that is voided is held', async () => {
	await open();
	shop.simulator.setCard('cus_1', 'declined');
	await bill(7);
	await cancel();
	await voidInvoice();
	expect(await outcome()).toEqual([0, '7']);
});

test("a prepaid customer's balance stays when their invoice is voided and billed again", async () => {
	shop = await Shop.open();
	await shop.signUp();
	shop.simulator.setCard(shop.customer, 'declined');
	await shop.spend(13);
	await runAfter();
	await runAfter(32 * DAY);
	await voidInvoice(shop.customer);
	expect([await shop.remaining(), shop.stripeCredit()]).toEqual(['-3', 10]);
	await releaseHeld(shop.ledger, { cause: 'not_invoiced' });
	await shop.closeBooks();
	const open = shop.invoices(shop.customer).filter(({ status }) => status === 'open');
	expect([open.map(({ total }) => total), shop.stripeCredit()]).toEqual([[300], 0]);
});

test('credit that a voided invoice gives back to a replaced grant is not lost', async () => {
	shop = await Shop.open();
	const payment = await shop.signUp();
	const [{ id }] = shop.simulator.account.subscriptions.all();
	await changePlan(shop.ledger, shop.stripe, { customer: shop.customer, fee: '20' });
	shop.simulator.setCard(shop.customer, 'declined');
	await shop.spend(4);
	await runAfter();
	await runAfter(32 * DAY);
	shop.simulator.refund(payment, 100);
	await runAfter();
	shop.wait(HOUR);
	await voidInvoice(shop.customer);
	expect([await shop.remaining(), shop.stripeCredit()]).toEqual(['5', 9]);
	await releaseHeld(shop.ledger, { cause: 'not_invoiced' });
	await shop.stripe.delete(`/v1/subscriptions/${id}`);
	await shop.closeBooks();
	expect(shop.stripeCredit()).toBe(5);
});

describe('a subscription with a discount and a tax rate', () => {
	const written = (path) =>
		shop.simulator.requests.find((one) => one.method === 'POST' && one.path === path).params;

	beforeEach(async () => {
		await open();
		Object.assign(shop.simulator.account.subscriptions.get(subscription), {
			discounts: ['di_1'],
			default_tax_rates: [{ id: 'txr_1' }],
		});
		await bill(7, { id: 'a' });
	});

	test('has a void discounted as the usage was', async () => {
		await amend('void', { id: 'a' });
		expect(shop.simulator.account.invoiceItems.all()).toMatchObject([
			{ amount: -700, discountable: true },
		]);
	});

	test('has its closing invoice taxed, and the lost discount told', async () => {
		const { alerts } = await cancel();
		expect(Object.values(written('/v1/invoices').default_tax_rates)).toEqual(['txr_1']);
		expect(alerts).toMatchObject([{ kind: 'closing_invoice', amount: '7' }]);
	});
});

describe('a customer who is deleted', () => {
	test('has their last usage held, and fails one run only', async () => {
		await open();
		await bill(7);
		await shop.stripe.delete('/v1/customers/cus_1');
		expect((await runAfter(DAY)).alerts).toMatchObject([{ kind: 'held_usage', amount: '7' }]);
		expect(await outcome()).toEqual([0, '7']);
	});

	test('pays it from their credit, is owed the rest, and can sign up again', async () => {
		shop = await Shop.open();
		await shop.signUp();
		await shop.spend(4);
		await runAfter();
		await shop.stripe.delete(`/v1/customers/${shop.customer}`);
		expect((await runAfter()).alerts).toMatchObject([{ kind: 'customer_deleted', amount: '6' }]);
		await shop.signUp({ amount: 20 });
		await shop.spend(1);
		expect(await outcome()).toEqual([0]);
		expect([await shop.remaining(), shop.stripeCredit(), shop.charged()]).toEqual([
			'19',
			19,
			[10, 20],
		]);
	});
});

test('a name from the sandbox has no balance or hold in live mode, and can sign up', async () => {
	shop = new Shop({ key: { live: false } });
	shop.live = false;
	await shop.savePrices(flatPrices({ small: 1 }));
	await shop.signUp();
	await shop.check({ amount: 5, hold_id: 'a' });
	shop.simulator = new Simulator({ clock: shop.clock });
	shop.live = true;
	await shop.run();
	expect(await shop.check()).toMatchObject({ reason: 'no_subscription' });
	await shop.signUp({ amount: 20 });
	expect([await shop.remaining(), shop.stripeCredit()]).toEqual(['20', 20]);
});
