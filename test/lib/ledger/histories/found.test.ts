// What the seeded years have found, each cut down to its cause.
import { readPrepared } from '../../../../lib/billing/metering/check-event';
import { releaseHeld } from '../../../../lib/ledger/held';
import { settleBatch } from '../../../../lib/ledger/post/settle';
import { prepareBatch } from '../../../../lib/ledger/run/prepare';
import { postEvents } from '../../../../lib/stripe/post-events';
import { DAY, HOUR, MINUTE, runWorkflow } from '../support/business';
import { Company, flat } from './support/company';
import { Random } from './support/random';
import { Runs } from './support/runs';
import { faultsOf, invoicedTo } from './support/verdict';

const MILLION = 1_000_000;
const PRICES = { small: { input: flat('0.01') } };

let company: Company;

async function open(layout = 'spendMeter', order = {}) {
	company = new Company(layout);
	await company.setPrices(PRICES);
	const contract = await company.signUp('cus_1', order);
	await runAfter(HOUR);
	return contract;
}

function runAfter(ms: number) {
	company.wait(ms);
	return company.run();
}

async function expectInvoiced(usd: number) {
	const problems = [];
	for (const ms of [0, 32 * DAY, 32 * DAY, 2 * HOUR]) {
		problems.push(...(await runAfter(ms)).summary.problems);
	}
	expect([
		invoicedTo(company, 'cus_1').toNumber(),
		...(await faultsOf(company)),
		...problems,
	]).toEqual([usd]);
}

/** A run that stalls once it has the reply to a request that `isLast` picks. */
async function stalledRun(isLast: (request, earlier) => boolean) {
	const runs = new Runs(company, new Random(1), () => {});
	const run = runs.process((ledger, stripe) => runWorkflow(ledger, { id: 'stalled', stripe }));
	const { requests } = company.simulator;
	const hasArrived = () => run.stoppedAt === 'reply' && isLast(requests.at(-1), requests.at(-2));
	while (!run.isDone && !hasArrived()) await run.step(0);
	expect(run.isDone).toBe(false);
	return run;
}

test('usage that is held for half a year still counts in its own period', async () => {
	const contract = await open('spendMeter', { included: [{ tokens: MILLION }] });
	await company.consume(3 * MILLION, { model: 'large' });
	await runAfter(HOUR);
	await company.cancelNow(contract);
	for (let month = 0; month < 6; month++) await runAfter(30 * DAY);
	await company.setPrices({ ...PRICES, large: { input: flat('0.02') } });
	await expectInvoiced(40);
});

test('usage from the day before two subscriptions goes to the first', async () => {
	company = new Company('spendMeter');
	await company.setPrices(PRICES);
	const first = await company.signUp('cus_1', { included: [{ tokens: MILLION }] });
	company.wait(HOUR);
	await company.cancelNow(first);
	await company.signUp();
	await company.consume(3 * MILLION, { ageMs: 2 * HOUR });
	await expectInvoiced(20);
});

test('an item is not replaced in the minute of an event that is meant for it', async () => {
	await open('meterPerPrice');
	await company.consume(MILLION, { ageMs: 2 * HOUR });
	await company.setPrices({ small: { input: flat('0.05') } });
	await expectInvoiced(10);
});

test.each(['spendMeter', 'meterPerPrice'])(
	'under %s, a second subscription made during a run counts none of its events',
	async (layout) => {
		await open(layout);
		await company.setPrices({ ...PRICES, large: { input: flat('0.02') } });
		await company.consume(MILLION, { model: 'large', ageMs: 2 * HOUR });
		const run = await stalledRun((last) => last.path === '/v1/subscriptions' && !last.params.items);
		company.wait(MINUTE);
		const id = await company.subscribeInStripe('cus_1');
		company.wait(MINUTE);
		await run.step();
		company.wait(MINUTE);
		await company.cancelNow({ id }, true);
		await expectInvoiced(20);
	},
);

test.each([true, false])(
	'usage below half a cent is not held as missing (quantity in packages: %s)',
	async (quantityInPackages) => {
		await open();
		company.simulator.configure({ quantityInPackages });
		await company.consume(499);
		await expectInvoiced(0);
	},
);

describe('an event that is cancelled once Stripe has fixed its line is not held to be billed again', () => {
	async function cancelAndRun() {
		const { identifier, eventName: event_name } = company.simulator.events.at(-1);
		const params = { event_name, type: 'cancel', cancel: { identifier } };
		await company.stripe.post('/v1/billing/meter_event_adjustments', params);
		await runAfter(DAY);
		await releaseHeld(company.ledger, { cause: 'not_invoiced' });
	}

	test('by a change of price', async () => {
		await open('meterPerPrice');
		await company.consume(MILLION);
		await runAfter(HOUR / 2);
		await company.setPrices({ small: { input: flat('0.05') } });
		await runAfter(HOUR / 4);
		await cancelAndRun();
		await expectInvoiced(10);
	});

	test("by the end of a period that had one, during Stripe's grace", async () => {
		const contract = await open('meterPerPrice');
		company.simulator.configure({ gracePeriodMs: 3 * DAY });
		await company.setPrices({ small: { input: flat('0.05') } });
		await runAfter(HOUR);
		company.wait(company.periodEnd(contract) - company.nowMs - HOUR);
		await company.consume(MILLION);
		await runAfter(MINUTE);
		company.wait(2 * HOUR);
		await cancelAndRun();
		await expectInvoiced(50);
	});
});

test('an event that grows too old while its run stalls is routed again', async () => {
	await open();
	await company.consume(MILLION);
	company.wait(29 * DAY);
	const { ledger, stripe } = company;
	const events = await prepareBatch(ledger, { id: 'stalled', stripe });
	company.wait(7 * DAY);
	const checked = events.map((event) => readPrepared({ ...event }, company.nowMs));
	const [result] = await postEvents(stripe.connection, checked, { api: 'v2' });
	await settleBatch(ledger, 'stalled', [{ ...events[0], ...result }]);
	await expectInvoiced(10);
});

describe('a cancellation date within the period', () => {
	test('leaves the start of the period where it was', async () => {
		const contract = await open('meterPerPrice', { included: [{ tokens: MILLION }] });
		await runAfter(32 * DAY);
		await company.setPrices({ small: { input: flat('0.02') } });
		await company.consume(2 * MILLION);
		await runAfter(HOUR);
		await company.cancelAt(contract, company.nowMs + 5 * DAY);
		await company.consume(MILLION);
		await expectInvoiced(40);
	});

	test('does not split the period once it is taken back', async () => {
		const contract = await open('spendMeter', { included: [{ tokens: MILLION }] });
		await company.cancelAt(contract, company.nowMs + 5 * DAY);
		await company.consume(2 * MILLION);
		await runAfter(HOUR);
		await company.cancelAt(contract, Infinity);
		company.wait(10 * DAY);
		await company.consume(MILLION);
		company.wait(MINUTE);
		await company.cancelNow(contract, true);
		await expectInvoiced(20);
	});
});

// Stripe saves a 500 under the idempotency key, so each run then writes under a key of its own.
describe.each([
	['two days', 2 * DAY, false],
	['two minutes after a 500', 2 * MINUTE, true],
])('a run that stalls for %s between its look and its write', (_, stallMs, hasFailed) => {
	async function overtake(path: RegExp) {
		if (hasFailed) company.simulator.inject({ fail: 500, method: 'POST', path, count: 1 });
		const run = await stalledRun(
			(last, before) =>
				last.method === 'GET' &&
				path.test(last.path) &&
				!last.params.subscription &&
				(!hasFailed || before.status === 500),
		);
		await runAfter(MINUTE);
		company.wait(stallMs);
		await run.step();
	}

	test('makes no second closing invoice', async () => {
		const contract = await open();
		await company.consume(MILLION);
		company.wait(MINUTE);
		await company.cancelNow(contract);
		await overtake(/invoices$/);
		await expectInvoiced(10);
		expect(company.simulator.account.invoices.all()).toHaveLength(1);
	});

	test('does not bill an adjustment twice', async () => {
		await open('meterPerPrice');
		await company.setPrices({ small: { input: flat('0.05') } });
		await runAfter(2 * HOUR);
		await company.consume(MILLION, { ageMs: 150 * MINUTE });
		await overtake(/invoiceitems$/);
		await expectInvoiced(10);
	});
});
