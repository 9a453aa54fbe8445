import { amountFor } from '../../dev/simulator/invoicing/tariff';
import { withReferenceData } from '../support/reference-data';
import { DAY, eventually, HOUR, iso, refused, simulatorOnly, useAccount } from './support/account';

const account = useAccount();
const { simulator } = account;
let meter, customer;

beforeEach(async () => {
	meter = await account.meter();
	customer = await account.customer();
});

const preview = ({ id }) => account.stripe.invoices.createPreview({ subscription: id });
const expectPreview = (subscription, total) =>
	eventually(async () => expect((await preview(subscription)).total).toBe(total));
const periodEnd = (subscription) => subscription.items.data[0].current_period_end;
const goTo = (seconds) => simulator.clock.set(seconds * 1000);
const invoices = async () => (await account.stripe.invoices.list({ customer })).data.reverse();

const grant = (value, params = {}) =>
	account.stripe.billing.creditGrants.create({
		customer,
		category: 'promotional',
		amount: { type: 'monetary', monetary: { currency: 'usd', value } },
		applicability_config: { scope: { price_type: 'metered' } },
		...params,
	});

withReferenceData('tier-vectors.json', (text) => {
	const { vectors } = JSON.parse(text);
	test('the tier arithmetic gives all 52 published totals', () => {
		const totalOf = ({ mode, tiers, quantity }) =>
			amountFor({ mode, tiers: tiers.map((tier) => ({ ...tier, upTo: tier.up_to })) }, quantity);
		expect(vectors).toHaveLength(52);
		expect(vectors.filter((vector) => !totalOf(vector).eq(vector.expected_total))).toEqual([]);
	});
});

test('100 USD a month with 1,000 included and 0.04 for each more previews 180 USD for 3,000', async () => {
	const fee = await account.price(undefined, { unit_amount: 10_000 });
	const tiers = [
		{ up_to: 1000, unit_amount: 0 },
		{ up_to: 'inf', unit_amount: 4 },
	];
	const usage = await account.price(meter, {
		billing_scheme: 'tiered',
		tiers_mode: 'graduated',
		tiers,
	});
	const subscription = await account.subscribe(customer, [fee, usage]);
	expect(await invoices()).toMatchObject([
		{ total: 10_000, billing_reason: 'subscription_create' },
	]);
	await account.use(meter, customer, 3000);
	await expectPreview(subscription, 18_000);
});

test.each(['usd', 'jpy'])('each line is rounded once, in minor units of %s', async (currency) => {
	const other = await account.meter();
	const prices = await Promise.all(
		[meter, other].map((each) => account.price(each, { currency, unit_amount_decimal: '0.032' })),
	);
	const subscription = await account.subscribe(customer, prices);
	for (const each of [meter, meter, other, other]) await account.use(each, customer, 1010);
	// 64.64 a line. Rounding each event would give 128, and rounding the sum 129.
	await expectPreview(subscription, 130);
});

test('a transformed quantity is rounded to whole packages', async () => {
	const price = await account.price(meter, {
		unit_amount: 1000,
		transform_quantity: { divide_by: 60, round: 'up' },
	});
	const subscription = await account.subscribe(customer, [price]);
	await account.use(meter, customer, 150);
	await expectPreview(subscription, 3000);
});

test('subscriptions are listed by customer, price and status', async () => {
	const { subscriptions } = account.stripe;
	const [a, b] = [
		await account.price(meter, { unit_amount: 1 }),
		await account.price(meter, { unit_amount: 2 }),
	];
	const [first, second] = [
		await account.subscribe(customer, [a]),
		await account.subscribe(customer, [b]),
	];
	const ids = async (params) => (await subscriptions.list(params)).data.map(({ id }) => id);
	expect(first.billing_mode.type).toBe('flexible');
	expect(await ids({ price: a.id })).toEqual([first.id]);
	await subscriptions.cancel(first.id);
	expect(await ids({ customer })).toEqual([second.id]);
	expect(await ids({ customer, status: 'canceled' })).toEqual([first.id]);
	await refused(preview(first), { statusCode: 404, code: 'invoice_upcoming_none' });
});

test('a subscription refuses repeated, archived and foreign prices, and a metered quantity', async () => {
	const price = await account.price(meter, { unit_amount: 1 });
	await refused(account.subscribe(customer, [price, price]));
	await refused(
		account.subscribe(customer, [await account.price(meter, { unit_amount: 1, active: false })]),
	);
	await refused(
		account.subscribe(customer, [
			price,
			await account.price(meter, { unit_amount: 1, currency: 'eur' }),
		]),
	);
	await refused(account.subscribe(customer, [], { items: [{ price: price.id, quantity: 1 }] }));
});

test('a credit grant is listed, and can be voided', async () => {
	const { id } = await grant(500, { metadata: { period: '2026-01' } });
	const { creditGrants } = account.stripe.billing;
	expect((await creditGrants.list({ customer })).data).toMatchObject([
		{ id, metadata: { period: '2026-01' } },
	]);
	expect((await creditGrants.voidGrant(id)).voided_at).toEqual(expect.any(Number));
	await refused(grant(500, { expires_at: account.now() - DAY }));
});

simulatorOnly('with the simulator', () => {
	const metered = async (unit_amount, params?) =>
		account.subscribe(customer, [await account.price(meter, { unit_amount })], params);

	test('classic mode holds 20 items and flexible mode 100, with paged items and lines', async () => {
		const send = simulator.sender();
		const body = 'currency=kwd&unit_amount=10&product_data[name]=Seat&recurring[interval]=month';
		const prices = [];
		while (prices.length < 101)
			prices.push((await send({ method: 'POST', path: '/v1/prices', body })).body);
		await refused(
			account.subscribe(customer, prices.slice(0, 21), { billing_mode: { type: 'classic' } }),
		);
		await refused(account.subscribe(customer, prices));
		const subscription = await account.subscribe(customer, prices.slice(0, 100));
		const invoice = await preview(subscription);
		expect(subscription.items.has_more).toBe(true);
		expect(invoice).toMatchObject({ currency: 'kwd', total: 1000, lines: { has_more: true } });
		expect(
			(await account.stripe.invoices.listLineItems(invoice.id, { limit: 100 })).data,
		).toHaveLength(100);
	});

	test('periods roll with the clock and keep to the end of the month', async () => {
		simulator.clock.set('2027-01-31T10:00:00Z');
		const { id } = await metered(1);
		simulator.clock.set('2027-03-05T00:00:00Z');
		const [item] = (await account.stripe.subscriptionItems.list({ subscription: id })).data;
		expect(
			[item.current_period_start, item.current_period_end].map((time) => iso(time).slice(0, 13)),
		).toEqual(['2027-02-28T10', '2027-03-31T10']);
	});

	test('an event within the grace period is invoiced, and a later one never is', async () => {
		const end = periodEnd(await metered(1));
		const late = (value) => account.use(meter, customer, value, { timestamp: iso(end - 1) });
		await account.use(meter, customer, 1);
		goTo(end + HOUR - 60);
		await late(20);
		await account.use(meter, customer, 4000, { timestamp: iso(end) });
		expect(await invoices()).toMatchObject([{ status: 'draft' }]);
		goTo(end + HOUR);
		await late(300);
		goTo(end + 32 * DAY);
		expect(await invoices()).toMatchObject([
			{ status: 'open', total: 21 },
			{ status: 'open', total: 4000 },
		]);
	});

	test.each([
		[0, 0],
		[DAY, 7],
	])('a start backdated by %d seconds bills %d of earlier usage', async (seconds, total) => {
		await account.use(meter, customer, 7, { timestamp: iso(account.now() - HOUR) });
		await expectPreview(await metered(1, { backdate_start_date: account.now() - seconds }), total);
	});

	test.each([
		['flexible', 'create_prorations', 120],
		['flexible', 'none', 20],
		['classic', 'create_prorations', 20],
	])('a swap in %s mode with %s bills %d', async (type, proration_behavior, total) => {
		const subscription = await metered(1, { billing_mode: { type } });
		await account.use(meter, customer, 100);
		account.advance(DAY);
		const price = (await account.price(meter, { unit_amount: 2 })).id;
		await account.stripe.subscriptionItems.update(subscription.items.data[0].id, {
			price,
			proration_behavior,
		});
		await account.use(meter, customer, 10);
		await expectPreview(subscription, total);
	});

	test('a fee that changes halfway is prorated', async () => {
		simulator.clock.set('2027-04-01T00:00:00Z');
		const subscription = await account.subscribe(customer, [
			await account.price(undefined, { unit_amount: 1000 }),
		]);
		const price = (await account.price(undefined, { unit_amount: 2000 })).id;
		account.advance(15 * DAY);
		await account.stripe.subscriptions.update(subscription.id, {
			items: [{ id: subscription.items.data[0].id, deleted: true }, { price }],
		});
		expect((await preview(subscription)).lines.data.map(({ amount }) => amount)).toEqual([
			-500, 1000, 2000,
		]);
	});

	test('credit pays for metered lines only, and what is left carries over', async () => {
		const prices = [
			await account.price(undefined, { unit_amount: 1000 }),
			await account.price(meter, { unit_amount: 1 }),
		];
		const subscription = await account.subscribe(customer, prices);
		await grant(500);
		await account.use(meter, customer, 300);
		await expectPreview(subscription, 1000);
		goTo(periodEnd(subscription) + HOUR);
		expect((await invoices())[1]).toMatchObject({ subtotal: 1300, total: 1000 });
		await account.use(meter, customer, 300);
		await expectPreview(subscription, 1100);
	});

	test.each([
		[0, 300],
		[1, 0],
	])('credit that expires %d s after the period leaves %d to pay', async (seconds, total) => {
		const subscription = await metered(1);
		await grant(500, { expires_at: periodEnd(subscription) + seconds });
		await account.use(meter, customer, 300);
		goTo(periodEnd(subscription) + HOUR);
		expect(await invoices()).toMatchObject([{ total }]);
	});

	test('a customer has at most 100 unused grants', async () => {
		for (let count = 0; count < 100; count++) await grant(1);
		await refused(grant(1));
	});
});
