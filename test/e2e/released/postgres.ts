import { waitFor } from '../../../dev/n8n/command';
import { CUSTOMERS } from '../../../lib/ledger/format-1/tables';
import { stripeClient } from '../../support/simulator';
import { givePrices, hoursAgo, record, usageOf } from '../support/ledger';
import { useSlack } from '../support/slack';
import { agent, prepareAgent } from './agent';

const CLEAN = { left_behind: [] };

export function postgresWorkflows(context) {
	const { simulator } = context;
	const slack = useSlack();
	let cluster, stack, api, hourly;

	beforeAll(async () => {
		({ cluster, stack } = context);
		({ api } = stack.n8n);
		await stack.publish('0.1/postgres/usage-intake');
		await stack.publish('0.1/postgres/held-usage');
		hourly = await stack.import('0.1/postgres/hourly-metering');
	});
	beforeEach(() => givePrices({ stack, simulator }));

	async function meter() {
		const run = await api.run(hourly);
		return run.error ?? run.output('Finish run')[0];
	}

	test('concurrent calls and three runs at once bill everything once', async () => {
		const { usage, due } = usageOf(200);
		await Promise.all([1, 2, 3, 4].map(() => stack.sendUsage(usage)));
		const runs = await Promise.all([1, 2, 3].map(() => api.run(hourly)));
		expect(runs.map((run) => run.error)).toEqual([undefined, undefined, undefined]);
		expect(simulator.totals()).toEqual(due);

		await stack.sendUsage(usage);
		expect(await meter()).toMatchObject({ ...CLEAN, records_repeated: 400, events_sent: 0 });
		expect(await cluster.query('SELECT count(*) FROM billing_receipts')).toBe('400');
	});

	test('text stays text in SQL, and held usage is released', async () => {
		const model = `x'); DROP TABLE billing_inbox; -- $1 \\ "y"`;
		await stack.sendUsage(record('a', 8, { model }));
		expect(await meter()).toMatch(/held as no_price/);
		expect(await cluster.query("SELECT model FROM billing_inbox WHERE state = 'held'")).toBe(model);
		const reply = await stack.webhook('held/release', { body: { model, set_model: 'small' } });
		expect(await reply.json()).toEqual({ released: 1 });
		expect(await meter()).toMatchObject(CLEAN);
		expect(simulator.totals()).toEqual({ 'cus_0|small|input': 8 });
	});

	test('a report bucket that grows is billed at its final size', async () => {
		const bucket = record('bucket', 0, { timestamp: hoursAgo(2), cumulative: true });
		for (const input_tokens of [100, 250, 250, 300]) {
			await stack.sendUsage({ ...bucket, input_tokens });
			expect(await meter()).toMatchObject(CLEAN);
		}
		expect(simulator.events.map(({ value }) => value)).toEqual([100, 150, 50]);
	});

	test('reconciliation and the margin report read the ledger in PostgreSQL', async () => {
		const reconciliation = await stack.import('0.1/postgres/daily-reconciliation', {
			settings: { lag_minutes: 0 },
		});
		await stack.publish('0.1/postgres/margin-report');
		simulator.addCustomer('cus_0');
		simulator.configure({ anyCustomer: false });
		const timestamp = hoursAgo(3);
		await stack.sendUsage([
			record('a', 5000, { timestamp }),
			record('b', 1, { model: 'unpriced' }),
		]);
		await meter();
		expect((await api.run(reconciliation)).output('Reconcile')).toMatchObject([{ agrees: true }]);

		const authorization = `Basic ${btoa(`owner:${stack.secret}`)}`;
		const reply = await stack.webhook(`margin-report?month=${timestamp.slice(0, 7)}`, {
			headers: { authorization },
		});
		const page = await reply.text();
		// 5,000 tokens at 0.32 per 1K, and the held record's model.
		expect(page).toContain('1.60');
		expect(page).toContain('unpriced');

		await stack.sendUsage(record('c', 70, { stripe_customer_id: 'cus_unknown', timestamp }));
		await meter();
		const { error } = await api.run(reconciliation);
		expect(error).toMatch(/cus_unknown .* the ledger has 70 and Stripe has 0/);
	});

	test('alerts, credits and a move to new prices read the ledger in PostgreSQL', async () => {
		const succeed = async (name, edits = {}) =>
			expect((await api.run(await stack.import(name, edits))).error).toBeUndefined();
		const usage = (id, tokens, model = 'example-model') => record(id, tokens, { model });
		await stack.n8n.tables.dropAll();
		await succeed('0.1/pricing');
		simulator.addCustomer('cus_0');
		simulator.clock.set(hoursAgo(24));
		const { id } = await stripeClient(simulator).subscriptions.create({
			customer: 'cus_0',
			items: simulator.account.prices.all().map((price) => ({ price: price.id })),
		});
		simulator.clock.set(Date.now());
		await stack.sendUsage([usage('a', 9000), usage('b', 1, 'unpriced')]);
		await meter();

		await stack.addCredential('slackApi', 'Slack stand-in', { accessToken: slack.token });
		const limits = { stripe_customer_id: 'cus_0', monthly_tokens: 10_000 };
		await stack.n8n.tables.insert(CUSTOMERS, [limits]);
		await succeed('0.1/postgres/alerts', { settings: { slack_api_url: slack.url } });
		expect(slack.texts()).toEqual([
			expect.stringMatching(/Held: no price.*unpriced/),
			expect.stringContaining('80% of their token allowance: 9,000 of 10,000'),
		]);

		await succeed('0.1/postgres/monthly-credits', { settings: { free_tokens_1k: 1 } });
		// At the customer's own 0.32 per 1K, which only the receipts tell from the table's mean of 0.40.
		expect(simulator.account.creditGrants.all()).toMatchObject([
			{ amount: { monetary: { value: 32 } } },
		]);

		await stack.sendUsage(usage('c', 1000));
		await succeed('0.1/pricing', { settings: { markup: 3 } });
		await succeed('0.1/postgres/move-subscriptions');
		await meter();
		expect(simulator.upcomingInvoice(id).subtotal).toBe(9 * 32 + 48);
	});

	test("an agent's model calls are billed", async () => {
		const model = await prepareAgent(stack);
		try {
			const billAgentRun = await stack.publish('0.1/postgres/bill-agent-run');
			await stack.runOnce(agent(billAgentRun, 'What is six times seven?'));
			const isStored = () => cluster.query('SELECT 1 FROM billing_inbox').catch(() => '');
			await waitFor('the usage', async () => (await isStored()) === '1', 40_000);
			expect(await meter()).toMatchObject(CLEAN);
			expect(simulator.totals()).toEqual({
				'cus_0|small|input': model.charged.input,
				'cus_0|small|output': model.charged.output,
			});
		} finally {
			await model.close();
		}
	});
}
