import { DAY, HOUR, iso, refused, simulatorOnly, useAccount } from './support/account';

const account = useAccount();
const { simulator } = account;
let meter, price, customer;

beforeEach(async () => {
	meter = await account.meter();
	price = await account.price(meter, { unit_amount: 1 });
	customer = await account.customer();
});

const periodEnd = (subscription) => subscription.items.data[0].current_period_end;
const goTo = (seconds) => simulator.clock.set(seconds * 1000);
const invoices = async () => (await account.stripe.invoices.list({ customer })).data.reverse();
const change = ({ id }, params) => account.stripe.subscriptions.update(id, params);

test('cancel_at comes alone, and cancel_at_period_end sets it too', async () => {
	const subscription = await account.subscribe(customer, [price]);
	const cancel_at = periodEnd(subscription);
	expect(await change(subscription, { cancel_at })).toMatchObject({
		cancel_at,
		cancel_at_period_end: false,
	});
	expect(await change(subscription, { cancel_at: '' })).toMatchObject({ cancel_at: null });
	expect(await change(subscription, { cancel_at_period_end: true })).toMatchObject({ cancel_at });
});

test('a trial is the first period, and the next ones count from its end', async () => {
	const trial_end = account.now() + 45 * DAY;
	const subscription = await account.subscribe(customer, [price], { trial_end });
	expect(subscription).toMatchObject({ status: 'trialing', billing_cycle_anchor: trial_end });
	expect(periodEnd(subscription)).toBe(trial_end);
	expect(await change(subscription, { trial_end: 'now' })).toMatchObject({ status: 'active' });
});

describe('a customer on a test clock', () => {
	let clock, subscription;

	beforeEach(async () => {
		const frozen_time = account.now() - 100 * DAY;
		clock = await account.stripe.testHelpers.testClocks.create({ frozen_time });
		customer = (
			await account.stripe.customers.create({ test_clock: clock.id, email: 'c@example.com' })
		).id;
		subscription = await account.subscribe(customer, [price]);
	});

	test('is left out of lists that name neither them nor the clock', async () => {
		const { customers, subscriptions } = account.stripe;
		const ids = async (list) => (await list).data.map(({ id }) => id);
		expect(await ids(customers.list())).not.toContain(customer);
		expect(await ids(subscriptions.list())).not.toContain(subscription.id);
		expect(await ids(customers.list({ test_clock: clock.id }))).toEqual([customer]);
		expect(
			(await subscriptions.list({ customer, expand: ['data.test_clock'] })).data,
		).toMatchObject([
			{ start_date: clock.frozen_time, test_clock: { frozen_time: clock.frozen_time } },
		]);
	});

	test('has their events checked against its frozen time', async () => {
		await refused(account.use(meter, customer, 1, { timestamp: iso(account.now()) }));
		await account.use(meter, customer, 1, { timestamp: iso(clock.frozen_time) });
	});

	simulatorOnly('with the simulator', () => {
		test('is invoiced when that clock advances, and no other', async () => {
			await account.use(meter, customer, 7, { timestamp: iso(clock.frozen_time) });
			account.advance(40 * DAY);
			expect(await invoices()).toEqual([]);
			const frozen_time = periodEnd(subscription) + HOUR;
			await account.stripe.testHelpers.testClocks.advance(clock.id, { frozen_time });
			expect(await invoices()).toMatchObject([{ status: 'open', total: 7 }]);
			expect((await account.stripe.invoices.list()).data).toEqual([]);
		});
	});
});

simulatorOnly('with the simulator', () => {
	test.each([
		['swapped', (item, other) => [{ id: item.id, price: other.id }]],
		['added', (_, other) => [{ price: other.id }]],
	])(
		'once a price is %s, that period takes no late event, and the next does',
		async (how, items) => {
			const subscription = await account.subscribe(customer, [price]);
			const other = await account.price(how === 'added' ? await account.meter() : meter, {
				unit_amount: 1,
			});
			account.advance(DAY);
			await change(subscription, { items: items(subscription.items.data[0], other) });
			await account.use(meter, customer, 1);
			for (const value of [20, 300]) {
				const end = periodEnd(await account.stripe.subscriptions.retrieve(subscription.id));
				goTo(end + 60);
				await account.use(meter, customer, value, { timestamp: iso(end - 1) });
			}
			account.advance(HOUR);
			expect(await invoices()).toMatchObject([{ total: 1 }, { total: 300 }]);
		},
	);

	test('cancel_at within a period ends it early, with a last invoice', async () => {
		const cancel_at = account.now() + 10 * DAY;
		const subscription = await change(await account.subscribe(customer, [price]), { cancel_at });
		await account.use(meter, customer, 5);
		goTo(cancel_at);
		await account.use(meter, customer, 60);
		account.advance(70 * DAY);
		expect(await invoices()).toMatchObject([{ total: 5, period_end: cancel_at }]);
		expect(await account.stripe.subscriptions.retrieve(subscription.id)).toMatchObject({
			status: 'canceled',
			ended_at: cancel_at,
			billing_cycle_anchor: cancel_at,
		});
	});

	test('a cancellation in the grace period leaves the draft waiting to be finalised', async () => {
		const subscription = await account.subscribe(customer, [price]);
		await account.use(meter, customer, 5);
		goTo(periodEnd(subscription) + 60);
		await account.stripe.subscriptions.cancel(subscription.id);
		account.advance(40 * DAY);
		const [draft] = await invoices();
		expect(draft).toMatchObject({ status: 'draft', auto_advance: false });
		await account.stripe.invoices.update(draft.id, { auto_advance: true });
		account.advance(HOUR);
		expect(await invoices()).toMatchObject([{ status: 'open', total: 5 }]);
	});

	test('usage in a trial costs nothing, and the fee starts after it', async () => {
		const fee = await account.price(undefined, { unit_amount: 1000 });
		await account.subscribe(customer, [fee, price], { trial_period_days: 14 });
		await account.use(meter, customer, 5);
		account.advance(15 * DAY);
		await account.use(meter, customer, 60);
		account.advance(32 * DAY);
		expect(await invoices()).toMatchObject([{ total: 1000 }, { total: 1060 }]);
	});

	test('each metered line has its price and the time that the price was in force', async () => {
		const subscription = await account.subscribe(customer, [price]);
		const dearer = await account.price(meter, { unit_amount: 2 });
		await account.use(meter, customer, 5);
		account.advance(DAY);
		await change(subscription, {
			items: [{ id: subscription.items.data[0].id, price: dearer.id }],
		});
		const { data: lines } = simulator.upcomingInvoice(subscription.id).lines;
		const swapped = lines[0].period.end;
		expect(swapped - subscription.start_date).toBeCloseTo(DAY, -1);
		expect(lines.map((line) => [line.pricing.price_details.price, line.period])).toEqual([
			[price.id, { start: subscription.start_date, end: swapped }],
			[dearer.id, { start: swapped, end: periodEnd(subscription) }],
		]);
	});

	const packages = { unit_amount: 10, transform_quantity: { divide_by: 60, round: 'up' } };
	const tiers = [
		{ up_to: 100, unit_amount: 2 },
		{ up_to: 'inf', unit_amount: 1 },
	];
	const graduated = { billing_scheme: 'tiered', tiers_mode: 'graduated', tiers };

	test.each([
		[{ quantityInPackages: false }, ['150 for 30'], packages],
		[{}, ['3 for 30'], packages],
		[{}, ['150 for 250'], graduated],
		[{ linePerTier: true }, ['100 for 200', '50 for 50'], graduated],
	])('with %j, 150 units show as %j', async (settings, shown, params) => {
		simulator.configure(settings);
		const { id } = await account.subscribe(customer, [await account.price(meter, params)]);
		await account.use(meter, customer, 150);
		const { lines } = await account.stripe.invoices.createPreview({ subscription: id });
		expect(lines.data.map(({ quantity, amount }) => `${quantity} for ${amount}`)).toEqual(shown);
	});
});
