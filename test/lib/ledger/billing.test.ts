import { readAmendment, requestAmendment } from '../../../lib/ledger/amendments';
import { getCustomerUsage } from '../../../lib/ledger/customer-usage';
import { releaseHeld } from '../../../lib/ledger/held';
import { Business, DAY, flatPrices, HOUR, MINUTE } from './support/business';

describe.each(['spendMeter', 'meterPerPrice'])('under %s', (layout) => {
	let business: Business;
	let subscription;
	const amend = (action, input) =>
		requestAmendment(
			business.ledger,
			readAmendment(action, { stripe_customer_id: 'cus_1', ...input }),
		);

	beforeEach(async () => {
		business = new Business();
		await business.savePrices(flatPrices({ small: 1, large: 10 }), { layout });
		subscription = await business.subscribe();
		business.wait(HOUR);
	});

	test('usage is on the invoice once, however often it is sent or billed', async () => {
		await business.use(10_000, { id: 'a' });
		await business.use(10_000, { id: 'a' });
		await business.use(2000, { model: 'large' });
		const { summary } = await business.run();
		expect(summary).toMatchObject({ ok: true, records_read: 3, records_repeated: 1 });
		expect(await getCustomerUsage(business.ledger, 'cus_1')).toMatchObject({
			amount: '30',
			cost: '15',
		});
		await business.closeBooks();
		expect(business.invoiced()).toBe(30);
		expect((await business.run()).summary).toMatchObject({ ok: true, held: [] });
	});

	test('a change of price needs no invoice item, and each side costs its own price', async () => {
		await business.use(10_000);
		business.wait(10 * MINUTE);
		await business.savePrices(flatPrices({ small: 2, large: 10 }));
		business.wait(10 * MINUTE);
		await business.use(10_000);
		await business.closeBooks();
		expect(business.invoiced()).toBe(30);
		expect(business.simulator.account.invoiceItems.all()).toEqual([]);
	});

	test('usage that a cancellation dropped goes on one closing invoice', async () => {
		await business.use(10_000);
		await business.run();
		await business.use(5000);
		business.wait(MINUTE);
		await business.stripe.delete(`/v1/subscriptions/${subscription}`);
		await business.closeBooks();
		expect(business.invoices().map(({ subtotal }) => subtotal)).toEqual([1500]);
	});

	test('an unpriced model is held, told of once, and billed when it gets a price', async () => {
		await business.use(1000, { model: 'new' });
		const first = await business.run();
		expect(first.alerts).toMatchObject([{ kind: 'held_usage', severity: 'problem' }]);
		await business.use(1000, { model: 'new' });
		expect(await business.run()).toMatchObject({ summary: { ok: true }, alerts: [] });
		expect(await business.held()).toMatchObject([{ cause: 'no_price', records: 2 }]);
		await business.savePrices(flatPrices({ small: 1, new: 3 }));
		await business.closeBooks();
		expect([business.invoiced(), await business.held()]).toEqual([6, []]);
	});

	test('a record that is corrected under its id is held, and can replace the first', async () => {
		await business.use(10_000_000, { id: 'a' });
		await business.run();
		await business.use(10_000, { id: 'a' });
		await business.run();
		await releaseHeld(business.ledger, { cause: 'conflict', decision: 'replace' });
		await business.closeBooks();
		expect(business.invoiced()).toBe(10);
	});

	test.each([0, 32 * DAY])('a record is voided once, %i ms after it was billed', async (ms) => {
		await business.use(7000, { id: 'a' });
		await business.use(2000);
		await business.run();
		business.wait(ms);
		await business.run();
		expect(await amend('void', { id: 'a', key: 'k' })).toMatchObject({
			status: 'queued',
			voided: '7',
		});
		await business.run();
		expect(await amend('void', { id: 'a', key: 'k' })).toMatchObject({ status: 'applied' });
		await expect(amend('void', { id: 'a' })).rejects.toThrow('is void already');
		await business.closeBooks();
		expect(business.invoiced()).toBe(2);
	});

	test("an hour can be moved to another customer's invoice", async () => {
		await business.subscribe('cus_2');
		business.wait(MINUTE);
		await business.use(7000);
		business.wait(HOUR);
		await business.use(2000);
		await amend('correct', { from: '2026-03-02T11:00:00Z', set_stripe_customer_id: 'cus_2' });
		await business.closeBooks();
		expect([business.invoiced(), business.invoiced('cus_2')]).toEqual([2, 7]);
	});

	test('an event that was cancelled in Stripe returns to held, and can be billed again', async () => {
		await business.use(7000);
		await business.run();
		const [{ identifier, eventName }] = business.simulator.events;
		await business.stripe.post('/v2/billing/meter_event_adjustments', {
			event_name: eventName,
			type: 'cancel',
			cancel: { identifier },
		});
		business.wait(DAY);
		await business.run();
		expect(await business.held()).toMatchObject([{ cause: 'not_invoiced', amount: '7' }]);
		await releaseHeld(business.ledger, { cause: 'not_invoiced' });
		await business.closeBooks();
		expect([business.invoiced(), await business.held()]).toEqual([7, []]);
	});

	test('free tokens are worth the blended price', async () => {
		await business.savePrices(flatPrices({ small: 1, large: 10 }), { freeTokens: 1000 });
		business.wait(MINUTE);
		await business.use(3000);
		await business.run();
		await business.use(1000, { model: 'large' });
		await business.closeBooks();
		// 13 USD for 4,000 tokens, of which a quarter are free.
		expect(business.invoiced()).toBe(9.75);
	});
});
