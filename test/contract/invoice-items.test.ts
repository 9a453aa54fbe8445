import { DAY, HOUR, refused, simulatorOnly, useAccount } from './support/account';

const account = useAccount();
const { simulator } = account;
let customer;

beforeEach(async () => void (customer = await account.customer()));

const addItem = (amount, params = {}) =>
	account.stripe.invoiceItems.create({ customer, amount, currency: 'usd', ...params });
const addInvoice = (params = {}) =>
	account.stripe.invoices.create({
		customer,
		currency: 'usd',
		collection_method: 'send_invoice',
		days_until_due: 30,
		...params,
	});
const finalise = ({ id }) => account.stripe.invoices.finalizeInvoice(id);
const itemIds = async (params) =>
	(await account.stripe.invoiceItems.list(params)).data.map(({ id }) => id);

test('a pending item can be read, changed and deleted', async () => {
	const { invoiceItems } = account.stripe;
	const { id } = await addItem(500, { metadata: { batch: '7' } });
	await invoiceItems.update(id, { amount: -200, description: 'Refund' });
	expect(await invoiceItems.retrieve(id)).toMatchObject({
		amount: -200,
		description: 'Refund',
		invoice: null,
		metadata: { batch: '7' },
	});
	expect(await itemIds({ customer, pending: true })).toEqual([id]);
	await invoiceItems.del(id);
	await refused(invoiceItems.retrieve(id), { statusCode: 404, code: 'resource_missing' });
});

test.each([
	[undefined, 0],
	['include', 500],
])('a one-off invoice with pending items set to %s comes to %d', async (behaviour, total) => {
	await addItem(500);
	expect(await addInvoice({ pending_invoice_items_behavior: behaviour })).toMatchObject({
		status: 'draft',
		auto_advance: false,
		total,
	});
});

test("an item's line names it, and nothing changes once its invoice is finalised", async () => {
	const draft = await addInvoice({ description: 'Closing', metadata: { batch: '7' } });
	const period = { start: account.now() - DAY, end: account.now() };
	const details = { description: 'Usage', metadata: { event: 'abc' }, period };
	const item = await addItem(700, { invoice: draft.id, ...details });
	const invoice = await finalise(draft);
	expect(invoice).toMatchObject({ status: 'open', total: 700, metadata: { batch: '7' } });
	expect(invoice.lines.data).toMatchObject([
		{ amount: 700, ...details, parent: { invoice_item_details: { invoice_item: item.id } } },
	]);
	expect(await itemIds({ invoice: invoice.id })).toEqual([item.id]);
	expect(await itemIds({ customer, pending: true })).toEqual([]);
	await refused(account.stripe.invoiceItems.update(item.id, { amount: 1 }));
	await refused(account.stripe.invoiceItems.del(item.id));
	await refused(addItem(1, { invoice: invoice.id }));
	await refused(finalise(invoice));
});

test("a negative total goes to the customer's balance, and off their next invoice", async () => {
	const invoiceFor = async (amount) => {
		await addItem(amount);
		return finalise(await addInvoice({ pending_invoice_items_behavior: 'include' }));
	};
	expect(await invoiceFor(-300)).toMatchObject({ status: 'paid', total: -300, amount_due: 0 });
	expect(await account.stripe.customers.retrieve(customer)).toMatchObject({ balance: -300 });
	expect(await invoiceFor(1000)).toMatchObject({ total: 1000, amount_due: 700, ending_balance: 0 });
});

test.each(['isk', 'ugx'])('%s is charged in whole units', async (currency) => {
	await refused(addItem(150, { currency }));
	await refused(account.price(undefined, { currency, unit_amount: 150 }));
	expect(await addItem(200, { currency })).toMatchObject({ amount: 200 });
});

simulatorOnly('with the simulator', () => {
	const invoices = async (params = {}) =>
		(await account.stripe.invoices.list({ customer, ...params })).data.reverse();
	const metered = async (params = {}) => {
		const meter = await account.meter();
		const price = await account.price(meter, { unit_amount: 1, ...params });
		return { meter, subscription: await account.subscribe(customer, [price]) };
	};

	test('a pending item goes on the next invoice, of its subscription if it names one', async () => {
		const first = (await metered()).subscription;
		account.advance(DAY);
		const second = (await metered()).subscription;
		await addItem(1, { subscription: second.id });
		await addItem(20);
		simulator.clock.set(first.items.data[0].current_period_end * 1000);
		// The first draft exists by now, and takes no more.
		await addItem(300);
		account.advance(2 * DAY);
		expect(await invoices()).toMatchObject([{ total: 20 }, { total: 301 }]);
	});

	test.each([
		[false, []],
		[true, [{ total: 50 }]],
	])('a cancellation with invoice_now %s leaves the invoices %j', async (invoice_now, expected) => {
		const { id } = (await metered()).subscription;
		await addItem(50, { subscription: id });
		await account.stripe.subscriptions.cancel(id, { invoice_now });
		account.advance(40 * DAY);
		expect(await invoices()).toMatchObject(expected);
	});

	test('a credit grant does not pay an item', async () => {
		const { meter, subscription } = await metered();
		await account.stripe.billing.creditGrants.create({
			customer,
			amount: { type: 'monetary', monetary: { currency: 'usd', value: 1000 } },
			applicability_config: { scope: { price_type: 'metered' } },
		});
		await account.use(meter, customer, 300);
		await addItem(50);
		expect(simulator.upcomingInvoice(subscription.id)).toMatchObject({ subtotal: 350, total: 50 });
	});

	test('only a draft with auto_advance finalises by itself, after an hour', async () => {
		await addInvoice();
		await addItem(100, { invoice: (await addInvoice({ auto_advance: true })).id });
		account.advance(HOUR);
		expect(await invoices()).toMatchObject([{ status: 'draft' }, { status: 'open' }]);
	});

	test('invoices are listed by when they were made', async () => {
		const first = await addInvoice();
		account.advance(DAY);
		const second = await addInvoice();
		expect(await invoices({ created: { gt: first.created } })).toMatchObject([{ id: second.id }]);
		expect(await invoices({ created: { gte: first.created, lt: second.created } })).toMatchObject([
			{ id: first.id },
		]);
	});

	test('usage in ISK is rounded to whole units, and the difference goes to the balance', async () => {
		const { meter } = await metered({ currency: 'isk' });
		await account.use(meter, customer, 1260);
		account.advance(32 * DAY);
		expect(await invoices()).toMatchObject([
			{ total: 1260, amount_due: 1300, ending_balance: -40 },
		]);
	});
});
