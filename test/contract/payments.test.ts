import { DAY, HOUR, refused, simulatorOnly, useAccount } from './support/account';

const account = useAccount();
const { simulator } = account;
const success_url = 'https://example.com/paid?session={CHECKOUT_SESSION_ID}';
const line = (unit_amount) => ({
	quantity: 1,
	price_data: { currency: 'usd', unit_amount, product_data: { name: 'Credit' } },
});
const checkout = (params = {}) =>
	account.stripe.checkout.sessions.create({
		mode: 'payment',
		line_items: [line(1000)],
		success_url,
		...params,
	});

async function chargeTo(payment_method) {
	const { stripe } = account;
	const customer = await account.customer();
	const card = await stripe.paymentMethods.attach(payment_method, { customer });
	const params = { amount: 1000, currency: 'usd', customer, payment_method: card.id };
	return {
		customer,
		made: stripe.paymentIntents.create({ ...params, confirm: true, off_session: true }),
	};
}

test('a session is open and unpaid for a day, and is listed by its status', async () => {
	const { sessions } = account.stripe.checkout;
	const customer = await account.customer();
	const session = await checkout({ customer, metadata: { a: 'b' } });
	expect(session).toMatchObject({
		status: 'open',
		payment_status: 'unpaid',
		amount_subtotal: 1000,
		payment_intent: null,
		metadata: { a: 'b' },
	});
	expect(session.expires_at - session.created).toBeCloseTo(DAY, -1);
	expect((await sessions.list({ customer, status: 'complete' })).data).toEqual([]);
	expect(await sessions.expire(session.id)).toMatchObject({ status: 'expired', url: null });
});

test('a session needs a chargeable amount, a currency to save a card, and one customer', async () => {
	await refused(checkout({ line_items: [line(49)] }), { code: 'amount_too_small' });
	await refused(checkout({ mode: 'setup', line_items: undefined }));
	await refused(checkout({ customer: await account.customer(), customer_creation: 'always' }));
});

test('a saved card is charged without the customer, and refunded in parts', async () => {
	const { refunds } = account.stripe;
	const { id: payment_intent, status } = await (await chargeTo('pm_card_visa')).made;
	expect(status).toBe('succeeded');
	await refunds.create({ payment_intent, amount: 300 });
	await refused(refunds.create({ payment_intent, amount: 701 }));
	expect((await refunds.list({ payment_intent })).data).toMatchObject([
		{ amount: 300, status: 'succeeded' },
	]);
});

test.each([
	['pm_card_chargeCustomerFail', 'card_declined'],
	['pm_card_authenticationRequired', 'authentication_required'],
])('a charge to %s is a 402, and its payment stays listed', async (card, code) => {
	const { customer, made } = await chargeTo(card);
	await refused(made, { statusCode: 402, code });
	const { data } = await account.stripe.paymentIntents.list({ customer });
	expect(data).toMatchObject([{ status: 'requires_payment_method' }]);
});

simulatorOnly('once the customer has acted', () => {
	test('a card is saved to a new customer, and is not their default', async () => {
		const { stripe } = account;
		const { id } = await checkout({
			mode: 'setup',
			line_items: undefined,
			currency: 'usd',
			customer_creation: 'always',
		});
		expect(simulator.completeCheckout(id)).toBe(`https://example.com/paid?session=${id}`);
		const { customer, setup_intent } = await stripe.checkout.sessions.retrieve(id);
		expect(await stripe.setupIntents.retrieve(setup_intent as string)).toMatchObject({
			status: 'succeeded',
			customer,
			payment_method: expect.stringMatching(/^pm_/),
		});
		expect(await stripe.customers.retrieve(customer as string)).toMatchObject({
			invoice_settings: { default_payment_method: null },
		});
		expect(
			(await stripe.billingPortal.sessions.create({ customer: customer as string })).url,
		).toContain(simulator.url);
	});

	test('a bank payment is complete before it is paid, and can be disputed after', async () => {
		const { stripe } = account;
		const { id } = await checkout();
		simulator.completeCheckout(id, { isDelayed: true });
		expect(await stripe.checkout.sessions.retrieve(id)).toMatchObject({
			status: 'complete',
			payment_status: 'unpaid',
		});
		simulator.settleCheckout(id, 'succeeded');
		const { payment_intent, payment_status } = await stripe.checkout.sessions.retrieve(id);
		simulator.dispute(payment_intent as string);
		expect(payment_status).toBe('paid');
		expect((await stripe.disputes.list()).data).toMatchObject([
			{ payment_intent, amount: 1000, status: 'needs_response' },
		]);
	});

	test('tax is added on top', async () => {
		const line_items = [{ amount: 500, reference: 'a', tax_behavior: 'exclusive' as const }];
		const params = { currency: 'usd', customer: await account.customer(), line_items };
		expect(await account.stripe.tax.calculations.create(params)).toMatchObject({
			amount_total: 600,
		});
	});

	test("a grant's transactions show an invoice's draw only once it is finalised", async () => {
		const { billing } = account.stripe;
		const [customer, meter] = [await account.customer(), await account.meter()];
		await account.subscribe(customer, [await account.price(meter, { unit_amount: 1 })]);
		const amount = (value) => ({ type: 'monetary' as const, monetary: { currency: 'usd', value } });
		const applicability_config = { scope: { price_type: 'metered' as const } };
		const { id } = await billing.creditGrants.create({
			customer,
			amount: amount(1000),
			applicability_config,
		});
		await account.use(meter, customer, 300);
		const debits = async () =>
			(await billing.creditBalanceTransactions.list({ customer })).data.flatMap(
				({ debit }) => debit ?? [],
			);
		const [{ items }] = (await account.stripe.subscriptions.list({ customer })).data;
		account.advance(items.data[0].current_period_end - account.now() + 60);
		expect(await debits()).toEqual([]);
		account.advance(HOUR);
		await billing.creditGrants.expire(id);
		expect(await debits()).toMatchObject([
			{ type: 'credits_expired', amount: amount(700) },
			{ type: 'credits_applied', amount: amount(300) },
		]);
	});
});
