import { readSubscription } from '../../../lib/billing/find-subscriptions';
import { readExported } from '../../../lib/billing/plans/exported';
import { move } from '../../../lib/billing/plans/move';
import { customersWithWaitingUsage } from '../../../lib/billing/plans/waiting-usage';
import { DEFAULT_METER } from '../../../lib/metering/layout';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { postEvents } from '../../../lib/stripe/post-events';
import { DAY, HOUR, MINUTE, price, useAccount } from '../../nodes/stripe-usage-billing/support';
import { advance, hourlyRun } from '../ledger/support/hourly-run';
import { Tables } from '../ledger/support/tables';

let now, tables, subscription, exported;
const { simulator, client, storePrices, applyPrices, one, subscribe } = useAccount({
	key: { preview: true },
	clock: { now: () => now },
});
const at = (time) => void (now = Date.parse(`2027-03-10T${time}:00Z`));

async function setPrice(per1k, layout) {
	const rows = [price('input', per1k, { cost_per_1k: '0.5' })];
	await applyPrices(rows, layout);
	tables.prices = rows.map((row) => ({
		...row,
		meter: JSON.stringify({ ...DEFAULT_METER, layout }),
	}));
	const table = { book: readPriceBook(rows), card: storePrices(rows, layout) };
	exported = await readExported(client(), table);
}

function receive(tokens, ageMs = 0) {
	const timestamp = new Date(now - ageMs).toISOString();
	const usage = { stripe_customer_id: 'cus_ada', model: 'small', token_type: 'input' };
	tables.receive([{ ...usage, value: String(tokens), timestamp }], now);
}

const post = (events) => postEvents(client().connection, events, { api: 'v2', maxRetries: 0 });
const meter = (billLateUsageNow = false) =>
	advance(hourlyRun(tables, { now: () => now, post, billLateUsageNow }));

async function meterDuring(fail) {
	simulator.inject({ fail });
	await meter();
	simulator.clearFaults();
}

function moveAda(inbox = undefined) {
	const waiting = customersWithWaitingUsage(inbox ?? [], [], [tables.ledger]);
	return move(client(), subscription, exported, {
		switchToFlexible: false,
		hasWaitingUsage: waiting.has('cus_ada'),
		inboxUnread: !inbox,
	});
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

describe.each(['meterPerPrice', 'sharedMeter'])('from 1 to 2 USD per 1K with %s', (layout) => {
	beforeEach(async () => {
		jest.spyOn(Date, 'now').mockImplementation(() => now);
		at('06:00');
		tables = new Tables();
		await setPrice('1', layout);
		subscription = await readSubscription(client(), (await subscribe()).subscription_id);
		at('08:30');
		receive(3000);
		at('09:05');
		await meter();
		await setPrice('2', layout);
	});
	afterEach(() => jest.restoreAllMocks());

	test('a customer with nothing waiting is moved without a warning', async () => {
		at('09:30');
		expect(await moveAda(tables.inbox)).toMatchObject({ changed: true, warnings: [] });
		at('09:40');
		receive(1000);
		at('10:05');
		await meter();
		expect(dueCents()).toBe(300 + 200);
		expect((await reconcile()).agrees).toBe(true);
	});

	test('a busy customer loses nothing by following the advice', async () => {
		at('09:09');
		receive(500);
		await expect(moveAda(tables.inbox)).rejects.toMatchObject({
			fix: expect.stringContaining('bill_late_usage_now'),
		});
		expect((await moveAda()).warnings).toEqual([expect.stringContaining('55 minutes')]);
		at('09:50');
		receive(70, 2 * HOUR);
		at('10:05');
		await meter(true);
		at('11:05');
		receive(10, 3 * HOUR);
		await meter(true);
		at('13:00');
		expect(dueCents()).toBe(300 + 100 + 14 + 2);
		expect(await reconcile()).toMatchObject({ agrees: true, not_invoiced: [] });
	});

	test('Reconcile fails on exactly the usage that the invoice lacks, for as long as it is recent', async () => {
		at('09:20');
		receive(500);
		at('09:30');
		await moveAda();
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
		await moveAda();
		now += 5 * MINUTE;
		await meter();
		now += 12 * HOUR;
		expect((await reconcile()).not_invoiced.map(({ value }) => value)).toEqual(values);
		const invoiced = simulator.account.invoices.all().reduce((sum, { total }) => sum + total, 0);
		expect(invoiced).toBe(values.length > 0 ? 300 : 350);
	});

	test('an unsettled event stops the move, and so does one that is held in doubt', async () => {
		receive(500);
		await meterDuring(500);
		await expect(moveAda()).rejects.toThrow('cus_ada has usage that is not in Stripe yet');
		now += DAY;
		await meter();
		expect(tables.held).toMatchObject([{ cause: 'in_doubt' }]);
		await expect(moveAda(tables.inbox)).rejects.toThrow('not in Stripe yet');
	});
});
