import { DAY, HOUR, refused, simulatorOnly, useAccount } from './support/account';

const account = useAccount();
const { simulator } = account;
const DECLINED = 'pm_card_chargeCustomerFail';
const AUTHENTICATED = 'pm_card_authenticationRequired';

async function customerWith(card?: string) {
	const params = { payment_method: card, invoice_settings: { default_payment_method: card } };
	return (await account.stripe.customers.create(card ? params : {})).id;
}

const subscribe = (customer, price, params = {}) =>
	account.stripe.subscriptions.create({ customer, items: [{ price: price.id }], ...params });
const fee = () => account.price(undefined, { unit_amount: 1000 });
const invoices = async (customer) => (await account.stripe.invoices.list({ customer })).data;

test('with no card, a fee is refused, and usage alone is subscribed with no invoice', async () => {
	const customer = await customerWith();
	await refused(subscribe(customer, await fee()), { code: 'resource_missing' });
	const usage = await account.price(await account.meter(), { unit_amount: 1 });
	expect(await subscribe(customer, usage)).toMatchObject({ status: 'active' });
	expect(await invoices(customer)).toEqual([]);
});

test.each([
	['pm_card_visa', 'active', 'paid'],
	[DECLINED, 'incomplete', 'open'],
	[AUTHENTICATED, 'incomplete', 'open'],
])('a fee on %s makes the subscription %s', async (card, status, invoiceStatus) => {
	const subscription = await subscribe(await customerWith(card), await fee(), {
		expand: ['latest_invoice'],
	});
	expect(subscription).toMatchObject({ status, latest_invoice: { status: invoiceStatus } });
});

test.each([
	[DECLINED, 'card_declined'],
	[AUTHENTICATED, 'subscription_payment_intent_requires_action'],
])('with error_if_incomplete, %s gives 402 and no subscription', async (card, code) => {
	const customer = await customerWith(card);
	await refused(subscribe(customer, await fee(), { payment_behavior: 'error_if_incomplete' }), {
		statusCode: 402,
		code,
	});
	expect((await account.stripe.subscriptions.list({ customer, status: 'all' })).data).toEqual([]);
});

test('an attached card is charged only once it is a default', async () => {
	const { paymentMethods, customers } = account.stripe;
	const [customer, price] = [await customerWith(), await fee()];
	const { id } = await paymentMethods.attach('pm_card_visa', { customer });
	expect((await customers.listPaymentMethods(customer)).data).toMatchObject([{ id }]);
	await refused(subscribe(customer, price));
	await refused(subscribe(await customerWith(), price, { default_payment_method: id }));
	expect(await subscribe(customer, price, { default_payment_method: id })).toMatchObject({
		status: 'active',
	});
});

simulatorOnly('with the simulator', () => {
	test.each([
		['working', 'active', 1],
		['declined', 'past_due', 1],
		['needsAuthentication', 'past_due', 1],
		['none', 'past_due', 0],
	])('a renewal with the card %s leaves the subscription %s', async (card, status, attempts) => {
		const meter = await account.meter();
		simulator.addCustomer('cus_1', { card });
		const { id } = await subscribe('cus_1', await account.price(meter, { unit_amount: 1 }));
		await account.use(meter, 'cus_1', 500);
		account.advance(32 * DAY);
		expect(await account.stripe.subscriptions.retrieve(id)).toMatchObject({ status });
		expect(simulator.cardAttempts).toHaveLength(attempts);
	});

	test('an incomplete subscription expires after 23 hours, unless its invoice is paid', async () => {
		const price = await fee();
		const customer = simulator.addCustomer('cus_1', { card: 'declined' }).id;
		const paid = await subscribe(customer, price);
		await subscribe(customer, price);
		await refused(account.stripe.invoices.pay(paid.latest_invoice), { statusCode: 402 });
		simulator.setCard(customer, 'working');
		await account.stripe.invoices.pay(paid.latest_invoice);
		account.advance(23 * HOUR);
		expect((await account.stripe.subscriptions.list({ customer })).data).toMatchObject([
			{ status: 'incomplete_expired' },
			{ status: 'active' },
		]);
		expect(await invoices(customer)).toMatchObject([{ status: 'void' }, { status: 'paid' }]);
	});
});
