import { Billing } from '../../dev/n8n/billing';
import { startQueueMode } from '../../dev/n8n/queue-mode';
import { useSimulator } from '../support/simulator';
import { addSubscribers, centCosts, upcomingCents } from '../support/subscribers';
import { shareStack } from './released/groups';
import { postgresWorkflows } from './released/postgres';
import { upgradeFromPostgres } from './released/upgrade';
import { record } from './support/ledger';

const CUSTOMERS = Array.from({ length: 150 }, (_, n) => `cus_${n}`);

const simulator = useSimulator({ v2Idempotency: false });
const context = { simulator, cluster: undefined, stack: undefined };

beforeAll(async () => {
	context.cluster = await startQueueMode(simulator.credential());
	context.stack = context.cluster.stack;
});
afterEach(async () => {
	await context.stack.n8n.tables.dropAll();
	await context.cluster.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
});
afterAll(() => context.cluster?.stop());

describe('release 0.1 on PostgreSQL', () =>
	shareStack(
		context,
		{ 'the upgrade': upgradeFromPostgres, 'the frozen workflows': postgresWorkflows },
		(name) => name.includes('/postgres/'),
	));

describe('the hourly workflow', () => {
	let billing;
	const usage = CUSTOMERS.map((id, n) => record(`r${n}`, 100 + n, { stripe_customer_id: id }));
	const due = Object.fromEntries(CUSTOMERS.map((id, n) => [id, 100 + n]));

	beforeAll(async () => {
		billing = await Billing.publish(context.stack);
	});
	beforeEach(async () => {
		await billing.savePrices({ costText: centCosts('small') });
		await addSubscribers(simulator, CUSTOMERS);
	});

	test('concurrent calls and three runs at once bill everything once', async () => {
		await Promise.all([1, 2, 3, 4].map(() => billing.sendUsage(usage)));
		const summaries = await Promise.all([1, 2, 3].map(() => billing.run()));
		expect(summaries).toMatchObject(Array(3).fill({ ok: true, held: [] }));
		expect(upcomingCents(simulator)).toEqual(due);
	});

	test('after a worker is killed mid-run, the other bills the rest and nothing twice', async () => {
		await billing.sendUsage(usage);
		const hang = simulator.inject({
			fail: 'hang',
			path: '/meter_events',
			nth: 40,
			count: Infinity,
		});
		const execution = await context.stack.n8n.api.start(billing.id, 'Every hour');
		await hang.struck;
		const busy = context.cluster.workers.filter((worker) =>
			worker.log.includes(`started execution ${execution} `),
		);
		expect(busy).toHaveLength(1);
		await busy[0].kill();
		const billedBefore = simulator.events.length;
		expect(billedBefore).toBeLessThan(CUSTOMERS.length);

		simulator.clearFaults();
		expect(await billing.run()).toMatchObject({
			ok: true,
			events_duplicate: billedBefore,
			events_sent: CUSTOMERS.length - billedBefore,
		});
		expect(upcomingCents(simulator)).toEqual(due);
	});
});
