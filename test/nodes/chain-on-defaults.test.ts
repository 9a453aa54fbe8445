import fc from 'fast-check';
import { AggregateTokenUsage } from '../../nodes/AggregateTokenUsage/AggregateTokenUsage.node';
import { ComputeTokenPrices } from '../../nodes/ComputeTokenPrices/ComputeTokenPrices.node';
import { CreateMeterEvent } from '../../nodes/CreateMeterEvent/CreateMeterEvent.node';
import { ExportStripeRateCard } from '../../nodes/ExportStripeRateCard/ExportStripeRateCard.node';
import { StripeUsageBilling } from '../../nodes/StripeUsageBilling/StripeUsageBilling.node';
import { tiered } from '../lib/billing/rate-card/support';
import { runChain } from '../support/engine';
import { useSimulator } from '../support/simulator';
import { byId, DAY, HOUR } from './stripe-usage-billing/support';

// Only the identifier stops a repeat, since Stripe does not promise more of v2 meter events.
const simulator = useSimulator();
let startMs;
beforeEach(() => {
	simulator.configure({ v2Idempotency: false });
	simulator.addCustomer('cus_ada');
	startMs = Date.now();
});

const COSTS = [{ model_id: 'gpt-4o', input_cost_per_1k: 0.16, output_cost_per_1k: 0.24 }];
const compute = () => [{ items: COSTS }, { node: new ComputeTokenPrices() }];
const apply = (more = {}) => ({
	node: new ExportStripeRateCard(),
	parameters: { operation: 'apply', ...more },
});
const post = (items, parameters = {}) => [
	{ items },
	{ node: new AggregateTokenUsage() },
	{ node: new CreateMeterEvent(), parameters, onError: 'continueRegularOutput' },
];
const run = (steps, key = simulator.key) =>
	runChain(steps, { credential: simulator.credential(key) });
const statuses = ({ output }) => output.map(({ status }) => status);

/** 1,000 input tokens at a cost of 0.16 and markup 2 are 32 cents. Its hour is still open. */
const record = (id, more = {}) => ({
	id,
	stripe_customer_id: 'cus_ada',
	model: 'gpt-4o-2024-08-06',
	timestamp: new Date(startMs + 60_000).toISOString(),
	input_tokens: 1000,
	...more,
});

/** Applies the prices and subscribes Ada. Gives a way to read the cents of her finalised invoice. */
async function setUp(exportParameters = {}) {
	const { output, error } = await run([
		...compute(),
		apply(exportParameters),
		{ items: [{ customer: 'cus_ada' }] },
		{ node: new StripeUsageBilling(), parameters: { customer: byId('={{ $json.customer }}') } },
	]);
	expect(error).toBeUndefined();
	expect(output).toMatchObject([{ result: 'created', warnings: [] }]);
	return () => {
		simulator.clock.advance(32 * DAY);
		const invoices = simulator.account.invoices.all().filter(({ status }) => status === 'paid');
		return invoices.reduce((cents, { total }) => cents + total, 0);
	};
}

const bill = (records, parameters = {}) =>
	run([...compute(), apply(), ...post(records, parameters)]);

test('the four nodes bill fresh usage once, through a rerun and an overlapping run', async () => {
	const invoicedCents = await setUp();
	const [a, b, c] = [record('a', { output_tokens: 500 }), record('b'), record('c')];
	expect(statuses(await bill([a, b]))).toEqual(['sent', 'sent', 'sent']);
	expect(statuses(await bill([a, b]))).toEqual(['duplicate', 'duplicate', 'duplicate']);
	expect(statuses(await bill([b, c]))).toEqual(['duplicate', 'sent']);
	expect(simulator.account.meters.all()).toMatchObject([{ event_name: 'ai_tokens_spend' }]);
	expect(invoicedCents()).toBe(3 * 32 + 24);
});

test('usage that no invoice will take is posted with a warning', async () => {
	await setUp();
	simulator.addCustomer('cus_bob');
	const { output, hints } = await bill([
		record('a'),
		record('b', { timestamp: new Date(startMs - HOUR).toISOString() }),
		record('c', { stripe_customer_id: 'cus_bob' }),
	]);
	expect(hints).toEqual([
		expect.stringContaining('before the open period'),
		expect.stringContaining('cus_bob has no subscription'),
	]);
	expect(output.map((result) => result.invoice_warning)).toEqual([undefined, ...hints]);
});

test('however runs share their records, each is counted once', async () => {
	simulator.configure({ anyCustomer: true });
	simulator.addMeter('ai_tokens');
	let serial = 0;
	const runs = fc.array(fc.uniqueArray(fc.nat(5), { minLength: 1 }), {
		minLength: 2,
		maxLength: 3,
	});
	await fc.assert(
		fc.asyncProperty(runs, fc.boolean(), async (picks, hasIds) => {
			const stripe_customer_id = `cus_${serial++}`;
			const nth = (n) =>
				record(hasIds ? `r${n}` : undefined, { stripe_customer_id, input_tokens: 2 ** n });
			for (const pick of picks) await run(post(pick.map(nth)));
			const owed = [...new Set(picks.flat())].reduce((tokens, n) => tokens + 2 ** n, 0);
			expect(simulator.totals(['customer'])[stripe_customer_id]).toBe(owed);
		}),
		{ seed: 1, numRuns: 6 },
	);
});

describe('the layout', () => {
	test('is set once, and then found in Stripe by nodes that are not told', async () => {
		const invoicedCents = await setUp({ layout: 'meterPerPrice' });
		await bill([record('a')]);
		await run(post([record('b', { model: 'gpt-4o' })]));
		expect(simulator.totals(['event_name'])).toEqual({ ai_tokens_gpt_4o_input: 2000 });
		expect(invoicedCents()).toBe(64);
	});

	test('is Meter per Price for tiers', async () => {
		const items = tiered('m', 'input', 'graduated', 1000, ['2', '1']);
		expect((await run([{ items }, apply()])).output).toMatchObject([{ layout: 'meterPerPrice' }]);
	});

	test("is not taken from a product whose event name starts with this one's", async () => {
		const options = { eventName: 'ai_tokens_eu' };
		await run([...compute(), apply({ layout: 'meterPerPrice', options })]);
		expect((await run([...compute(), apply()])).output).toMatchObject([{ layout: 'spendMeter' }]);
	});

	test.each([
		[[], {}, 'Apply operation of Export Stripe Rate Card'],
		[['ai_tokens', 'ai_tokens_spend'], {}, 'several layouts'],
		[['ai_tokens_spend'], {}, 'needs prices'],
		[['ai_tokens'], { without: ['meters'] }, 'set Layout'],
	])('is not guessed with the meters %j and the key %j', async (meters, key, text) => {
		for (const name of meters) simulator.addMeter(name);
		const { output } = await run(post([record('a')]), simulator.createKey(key));
		expect(output).toEqual([{ error: expect.stringContaining(text) }]);
		expect(simulator.events).toEqual([]);
	});

	test('in a field that contradicts the prices is an error', async () => {
		const { output } = await bill([record('a')], { layout: 'sharedMeter' });
		expect(output[0].error).toContain('applied with "spendMeter"');
	});
});

describe('records', () => {
	beforeEach(() => void simulator.addMeter('ai_tokens'));
	const tokens = () => simulator.totals(['customer']).cus_ada;

	test('that are equal and have no id all count, with a warning', async () => {
		const twins = [record(undefined), record(undefined)];
		expect((await run(post(twins))).hints).toContainEqual(expect.stringContaining('no id'));
		await run(post(twins));
		expect(tokens()).toBe(2000);
	});

	test('with no time are the same request on a rerun, and need an id', async () => {
		simulator.configure({ v2Idempotency: true });
		const untimed = [
			record('a', { timestamp: undefined }),
			record(undefined, { timestamp: undefined }),
		];
		expect(statuses(await run(post(untimed)))).toEqual(['sent', 'rejected']);
		expect(statuses(await run(post(untimed)))).toEqual(['duplicate', 'rejected']);
		expect(tokens()).toBe(1000);
	});

	test('can be fed back in after a failure, or come with no total', async () => {
		const records = [record('a'), record(undefined), record(undefined)];
		const { output } = await run(post(records, { layout: 'sharedMeter' }), 'rk_live_revoked');
		const alone = (items) => run([{ items }, { node: new CreateMeterEvent() }]);
		expect(statuses(await alone(output.slice(2)))).toEqual(['sent']);
		expect(statuses(await alone([records[0]]))).toEqual(['sent']);
		expect(statuses(await run(post(records)))).toEqual(['duplicate', 'sent', 'duplicate']);
		expect(tokens()).toBe(3000);
	});

	test('that do not add up to an edited total are rejected', async () => {
		const { output } = await run(post([record('a')], { fields: { value: 5 } }));
		expect(output).toMatchObject([{ status: 'rejected', reason: expect.stringContaining('sum') }]);
	});

	test('are not billed again after Stripe has forgotten their identifiers', async () => {
		const old = (id) => record(id, { timestamp: new Date(startMs - 30 * HOUR).toISOString() });
		expect(statuses(await run(post([old('a')])))).toEqual(['sent']);
		simulator.clock.advance(25 * HOUR);
		expect(statuses(await run(post([old('a')])))).toEqual(['duplicate']);
		expect(statuses(await run(post([old('a'), old('b')])))).toEqual(['rejected', 'rejected']);
		const blind = simulator.createKey({ permissions: { meterEvents: 'write' } });
		const unread = await run(post([old('a')], { layout: 'sharedMeter' }), blind);
		expect(statuses(unread)).toEqual(['failed']);
		expect(tokens()).toBe(1000);
		await run(post([old('b')], { options: { skipOldCheck: true } }));
		expect(tokens()).toBe(2000);
	});
});
