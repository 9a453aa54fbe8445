import '../histories/support/plain-pages';
import { readAmendment, requestAmendment } from '../../../../lib/ledger/amendments';
import { setPrepaid } from '../../../../lib/ledger/payments/make-prepaid';
import { DAY, flatPrices, HOUR, MINUTE } from '../support/business';
import { Shop } from '../support/shop';

let shop: Shop;
beforeEach(async () => void (shop = await Shop.open()));

const alertsOf = async (kind) => (await shop.run()).alerts.filter((one) => one.kind === kind);
const subscriptions = () => shop.simulator.account.subscriptions.all();
const grants = () => shop.simulator.account.creditGrants.all();

async function addFeeAndInvoice() {
	const fee = {
		currency: 'usd',
		unit_amount: 500,
		recurring: { interval: 'month' },
		product_data: { name: 'Support' },
	};
	const { id: price } = await shop.stripe.post<{ id: string }>('/v1/prices', fee);
	const change = { items: [{ price }], proration_behavior: 'always_invoice' };
	await shop.stripe.post(`/v1/subscriptions/${subscriptions()[0].id}`, change);
}

describe('what credit has covered is not charged again', () => {
	test('a void comes back to the balance, before or after its invoice', async () => {
		await shop.signUp();
		const undo = async (id) => {
			await requestAmendment(
				shop.ledger,
				readAmendment('void', { stripe_customer_id: shop.customer, id }),
			);
			await shop.run();
			return shop.remaining();
		};
		await shop.spend(3, { id: 'a' });
		await shop.spend(400, { id: 'b' });
		await shop.run();
		expect(await undo('b')).toBe('7');
		shop.wait(32 * DAY);
		await shop.run();
		expect(await undo('a')).toBe('10');
		await shop.closeBooks();
		expect([await shop.remaining(), shop.stripeCredit(), shop.charged()]).toEqual(['10', 10, [10]]);
		expect(shop.simulator.account.invoiceItems.all()).toEqual([]);
	});

	test.each([
		[4, 6, [10]],
		[13, 0, [10, 3]],
	])(
		'%i USD that arrives after a cancellation leaves %i of credit',
		async (usd, credit, charged) => {
			await shop.signUp();
			const timestamp = new Date(shop.nowMs + MINUTE).toISOString();
			shop.wait(HOUR);
			await shop.stripe.delete(`/v1/subscriptions/${subscriptions()[0].id}`, { invoice_now: true });
			shop.wait(2 * HOUR);
			await shop.spend(usd, { timestamp });
			await shop.closeBooks();
			expect([shop.stripeCredit(), shop.charged()]).toEqual([credit, charged]);
		},
	);

	test('a void while the invoice is a draft keeps what was overspent off the card', async () => {
		await shop.signUp();
		await shop.spend(2);
		await shop.spend(400, { id: 'a' });
		await shop.run();
		shop.wait(31 * DAY + MINUTE);
		await requestAmendment(
			shop.ledger,
			readAmendment('void', { stripe_customer_id: shop.customer, id: 'a' }),
		);
		await shop.run();
		expect(await shop.remaining()).toBe('8');
		await shop.closeBooks();
		expect([await shop.remaining(), shop.stripeCredit(), shop.charged()]).toEqual(['8', 8, [10]]);
	});

	test.each([
		[8 * DAY, 0],
		[HOUR, 1],
	])(
		'usage that a change of plan invoices early counts once, %i ms later with %i refunded',
		async (ms, refunded) => {
			shop = await Shop.open({ layout: 'meterPerPrice' });
			const payment = await shop.signUp();
			await shop.spend(4);
			await shop.run();
			shop.wait(HOUR);
			await shop.savePrices(flatPrices({ small: 2 }));
			await shop.run();
			await addFeeAndInvoice();
			if (refunded) shop.simulator.refund(payment, 100 * refunded);
			shop.wait(ms);
			await shop.run();
			expect([await shop.remaining(), shop.stripeCredit()]).toEqual([
				`${6 - refunded}`,
				6 - refunded,
			]);
		},
	);

	test('credit pays the last usage of a customer who is no longer prepaid', async () => {
		await shop.signUp();
		await shop.spend(3);
		await shop.run();
		await setPrepaid(shop.ledger, shop.stripe, shop.customer, false);
		shop.wait(HOUR);
		await shop.stripe.delete(`/v1/subscriptions/${subscriptions()[0].id}`);
		await shop.closeBooks();
		expect([shop.stripeCredit(), shop.charged()]).toEqual([7, [10]]);
	});

	test('a grant pays this product alone, and follows a change of layout', async () => {
		await shop.signUp();
		expect(grants()[0].applicability_config.scope).toEqual({
			prices: [{ id: subscriptions()[0].internal.items[0].price.id }],
		});
		await shop.spend(2);
		await shop.run();
		shop.wait(HOUR);
		await shop.savePrices(flatPrices({ small: 1 }), { layout: 'meterPerPrice' });
		await shop.spend(3);
		await shop.closeBooks();
		expect([await shop.remaining(), shop.stripeCredit(), shop.charged()]).toEqual(['5', 5, [10]]);
	});

	test('a price difference that was overspent is paid by the next top-up, and not by the card', async () => {
		shop = await Shop.open({ layout: 'meterPerPrice' }, flatPrices({ small: 2 }));
		await shop.signUp();
		shop.wait(HOUR);
		const timestamp = new Date(shop.nowMs).toISOString();
		shop.wait(HOUR);
		await shop.savePrices(flatPrices({ small: 1 }));
		await shop.run();
		// It costs the old price, and the meter can only charge the new one.
		await shop.spend(8, { timestamp });
		await shop.run();
		expect([await shop.remaining(), shop.simulator.account.invoiceItems.all().length]).toEqual([
			'-6',
			1,
		]);
		await shop.topUp(20);
		await shop.closeBooks();
		expect([await shop.remaining(), shop.stripeCredit(), shop.charged()]).toEqual([
			'14',
			14,
			[10, 20],
		]);
	});

	/** The usage arrives after its price was halved, so an invoice item charges the difference. */
	async function useBeforeAPriceCut() {
		shop = await Shop.open({ layout: 'meterPerPrice' }, flatPrices({ small: 2 }));
		await shop.signUp();
		const timestamp = new Date(shop.nowMs + HOUR).toISOString();
		shop.wait(2 * HOUR);
		await shop.savePrices(flatPrices({ small: 1 }));
		await shop.run();
		await shop.spend(10, { timestamp });
		await shop.run();
	}

	test('a price difference that the card has paid, since it could not be withdrawn, is not owed again', async () => {
		await useBeforeAPriceCut();
		await shop.topUp(20);
		shop.simulator.inject({ path: '/v1/invoiceitems', fail: 503 });
		await shop.run();
		shop.simulator.clearFaults();
		shop.wait(32 * DAY);
		await shop.run();
		// Of the 20 USD of usage, credit paid the meter's 10 and the card the item's 10.
		expect([await shop.remaining(), shop.stripeCredit(), shop.charged()]).toEqual([
			'20',
			20,
			[10, 20, 10],
		]);
	});

	test('a price difference that an early invoice has charged is not owed again', async () => {
		await useBeforeAPriceCut();
		expect(await shop.remaining()).toBe('-10');
		await addFeeAndInvoice();
		shop.wait(HOUR);
		await shop.run();
		expect(await shop.remaining()).toBe('0');
	});

	test('monthly credit is spent first, and its rest does not carry over', async () => {
		shop = await Shop.open({ monthlyCredit: 3 });
		await shop.signUp();
		await shop.spend(1);
		await shop.run();
		expect(await shop.remaining()).toBe('12');
		shop.wait(31 * DAY + MINUTE);
		expect(await shop.remaining()).toBe('10');
		shop.wait(2 * HOUR);
		await shop.run();
		expect(await shop.remaining()).toBe('13');
	});
});

describe('refunds and disputes', () => {
	let payment;
	beforeEach(async () => void (payment = await shop.signUp()));

	test('a refund in part comes off the balance once', async () => {
		await shop.spend(2);
		shop.simulator.refund(payment, 300);
		expect(await alertsOf('top_up_reversed')).toMatchObject([{ severity: 'notice', amount: '3' }]);
		expect(await alertsOf('top_up_reversed')).toEqual([]);
		expect(await shop.remaining()).toBe('5');
		await shop.closeBooks();
		expect([await shop.remaining(), shop.stripeCredit(), shop.charged()]).toEqual(['5', 5, [10]]);
	});

	test('a dispute takes only what is unspent, and winning it gives that back', async () => {
		await shop.spend(4);
		const dispute = shop.simulator.dispute(payment);
		const [alert] = await alertsOf('top_up_reversed');
		expect(alert.text).toMatch(
			/10.00 USD .* disputed, and 6.00 USD was taken off .* other 4.00 USD was spent/,
		);
		await shop.closeBooks();
		expect([await shop.remaining(), shop.charged()]).toEqual(['0', [10]]);
		dispute.status = 'won';
		await shop.run();
		expect([await shop.remaining(), shop.stripeCredit()]).toEqual(['6', 6]);
	});

	test('while an invoice is a draft, the grant that will pay it is left alone', async () => {
		await shop.spend(4);
		await shop.run();
		shop.wait(31 * DAY + MINUTE);
		shop.simulator.refund(payment, 500);
		await shop.run();
		expect([await shop.remaining(), shop.stripeCredit()]).toEqual(['1', 10]);
		await shop.closeBooks();
		expect([await shop.remaining(), shop.stripeCredit(), shop.charged()]).toEqual(['1', 1, [10]]);
	});

	test('the rest of a grant survives a fault between its end and its replacement', async () => {
		shop.simulator.refund(payment, 300);
		shop.simulator.inject({
			method: 'GET',
			path: '/v1/billing/credit_balance_transactions',
			fail: 503,
		});
		expect((await shop.run()).summary.ok).toBe(false);
		await shop.run();
		expect(await shop.remaining()).toBe('7');
		shop.simulator.clearFaults();
		await shop.run();
		expect([await shop.remaining(), shop.stripeCredit()]).toEqual(['7', 7]);
	});
});
