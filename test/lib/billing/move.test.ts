import { readSubscription } from '../../../lib/billing/subscriptions/find';
import { readExported } from '../../../lib/billing/plans/exported';
import { move } from '../../../lib/billing/plans/move';
import { unsettledCustomers } from '../../../lib/ledger/format-1/read';
import { DEFAULT_METER } from '../../../lib/pricing/layout';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { postEvents } from '../../../lib/stripe/post-events';
import { DAY, HOUR, MINUTE, price, useAccount } from '../../nodes/stripe-usage-billing/support';
import { advance, hourlyRun } from '../release-0.1/ledger/support/hourly-run';
import { Tables } from '../release-0.1/ledger/support/tables';

let now, tables, subscription, exported;
const { simulator, client, storePrices, applyPrices, one, subscribe } = useAccount({
	key: { preview: true },
	clock: { now: () => now },
});
const at = (time) => void (now = Date.parse(`2027-03-10T${time}:00Z`));

async function setPrice(per1k, layout, models = ['small']) {
	const rows = models.map((model_id) => price('input', per1k, { model_id, cost_per_1k: '0.5' }));
	await applyPrices(rows, layout);
	tables.prices = rows.map((row) => ({
		...row,
		meter: JSON.stringify({ ...DEFAULT_METER, layout }),
	}));
	const table = { book: readPriceBook(rows), card: storePrices(rows, layout) };
	exported = await readExported(client(), table);
}

function receive(tokens, ageMs = 0, more = {}) {
	const timestamp = new Date(now - ageMs).toISOString();
	const usage = { stripe_customer_id: 'cus_ada', model: 'small', token_type: 'input' };
	tables.receive([{ ...usage, value: String(tokens), timestamp, ...more }], now);
}

const post = (events) => postEvents(client().connection, events, { api: 'v2', maxRetries: 0 });
const meter = () => advance(hourlyRun(tables, { now: () => now, post }));

async function meterDuring(fail) {
	simulator.inject({ fail });
	await meter();
	simulator.clearFaults();
}

const moveInStripe = async () =>
	move(client(), await readSubscription(client(), subscription.id), exported, {
		switchToFlexible: false,
		unsettled: unsettledCustomers([tables.ledger]),
	});

/** What the move workflow does. */
async function moveAda() {
	const moved = await moveInStripe();
	tables.customers = [{ stripe_customer_id: 'cus_ada', moved_at: moved.moved_at }];
	return moved;
}

const dueCents = () =>
	simulator.upcomingInvoice(subscription.pricingPlan?.cadence ?? subscription.id).total;

const reconcile = () =>
	one(
		'usage',
		'reconcile',
		{ receiptsNode: 'Receipts' },
		{ earlier: { Receipts: tables.receipts } },
	);

beforeEach(() => {
	jest.spyOn(Date, 'now').mockImplementation(() => now);
	at('06:00');
	tables = new Tables();
});
afterEach(() => jest.restoreAllMocks());

describe.each(['meterPerPrice', 'sharedMeter'])('from 1 to 2 USD per 1K with %s', (layout) => {
	beforeEach(async () => {
		await setPrice('1', layout);
		subscription = await readSubscription(client(), (await subscribe()).subscription_id);
		at('08:30');
		receive(3000);
		at('09:05');
		await meter();
		await setPrice('2', layout);
	});

	test('waiting and late usage from before a move is billed once, at the new price', async () => {
		at('09:09');
		receive(500);
		at('09:58');
		expect(await moveAda()).toMatchObject({ moved_at: '2027-03-10T09:58:00.000Z', warnings: [] });
		receive(70, 2 * HOUR);
		at('10:05');
		await meter();
		at('11:05');
		receive(10, 3 * HOUR);
		receive(1000, 30 * MINUTE);
		await meter();
		at('13:00');
		expect(dueCents()).toBe(300 + 100 + 14 + 2 + 200);
		expect(await reconcile()).toMatchObject({ agrees: true, not_invoiced: [] });
		// Usage from after the move keeps its own time.
		expect(tables.receipts.at(-1)).toMatchObject({
			value: '1000',
			timestamp: '2027-03-10T10:35:00.000Z',
		});
	});

	test('a run that was cut off before it saved the time gets that time when it is repeated', async () => {
		at('09:20');
		receive(500);
		at('09:30');
		await moveInStripe();
		at('09:45');
		expect(await moveAda()).toMatchObject({ changed: false, moved_at: '2027-03-10T09:30:00.000Z' });
		at('10:05');
		await meter();
		expect(dueCents()).toBe(300 + 100);
	});

	test('an event in doubt that is resent after a move is invoiced', async () => {
		receive(500);
		await meterDuring(500);
		await expect(moveAda()).rejects.toThrow('cus_ada has an event that Stripe has not confirmed');
		now += DAY;
		await meter();
		expect(tables.held).toMatchObject([{ cause: 'in_doubt' }]);
		await moveAda();
		now += HOUR;
		tables.release({ cause: 'in_doubt', decision: 'resend' });
		await meter();
		now += HOUR;
		expect(dueCents()).toBe(300 + 100);
	});

	test('without the time of the move, Reconcile fails on what the invoice lacks while it is recent', async () => {
		at('09:20');
		receive(500);
		at('09:30');
		await moveInStripe();
		at('10:01');
		receive(1000);
		receive(70, 2 * HOUR);
		at('10:05');
		await meter();
		expect(dueCents()).toBe(300 + 200);
		expect(await reconcile()).toMatchObject({
			agrees: false,
			summary: expect.stringContaining('worth 1.14 USD of cus_ada'),
			differences: [],
			not_invoiced: [{ value: '570', amount: '1.14', moved_at: '2027-03-10T09:30:00.000Z' }],
		});
		now += 3 * DAY;
		expect((await reconcile()).agrees).toBe(true);
	});

	test.each([
		['in the last hours of a period is still found in the next', -2 * HOUR, ['500']],
		["just after a period leaves that period's usage alone", 2 * MINUTE, []],
	])('a move %s', async (_, sincePeriodEndMs, values) => {
		now = subscription.periodEndMs + sincePeriodEndMs;
		receive(500, 10 * MINUTE);
		await moveInStripe();
		now += 5 * MINUTE;
		await meter();
		now += 12 * HOUR;
		expect((await reconcile()).not_invoiced.map(({ value }) => value)).toEqual(values);
		const invoiced = simulator.account.invoices.all().reduce((sum, { total }) => sum + total, 0);
		expect(invoiced).toBe(values.length > 0 ? 300 : 350);
	});
});

describe('a model that is added to the table', () => {
	beforeEach(async () => {
		await setPrice('1', 'meterPerPrice');
		subscription = await readSubscription(client(), (await subscribe()).subscription_id);
		await setPrice('1', 'meterPerPrice', ['small', 'large']);
		at('08:30');
		receive(3000, 0, { model: 'large' });
	});

	test('is billed for usage that waited while the subscription was moved', async () => {
		at('08:45');
		await moveAda();
		at('09:05');
		await meter();
		at('11:00');
		expect(dueCents()).toBe(300);
		expect((await reconcile()).agrees).toBe(true);
	});

	test('fails Reconcile where a subscriber was not moved, and not for a customer with no plan', async () => {
		receive(40, 0, { model: 'large', stripe_customer_id: 'cus_bob' });
		at('09:05');
		await meter();
		at('11:00');
		expect(dueCents()).toBe(0);
		expect(await reconcile()).toMatchObject({
			agrees: false,
			summary: expect.stringContaining('The subscription has no price for it'),
			differences: [],
			not_invoiced: [{ event_name: 'ai_tokens_large_input', value: '3000', amount: '3' }],
		});
	});
});

test('a time of a move that cannot be read stops the run before it claims anything', async () => {
	tables.customers = [{ stripe_customer_id: 'cus_ada', moved_at: '03/04/2027' }];
	receive(5);
	await expect(meter()).rejects.toThrow(
		'moved_at of "cus_ada" in billing_customers is "03/04/2027"',
	);
	expect(tables.inbox).toMatchObject([{ state: 'open', claim: '' }]);
});
