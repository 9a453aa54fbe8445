import { waitFor } from '../../../dev/n8n/command';
import { edited } from '../../../dev/n8n/edit-workflow';
import { SECRET_HEADER } from '../../../dev/n8n/stack';
import { readWorkflow } from '../../../dev/workflows/files';
import { INBOX } from '../../../lib/ledger/format-1/tables';
import { givePrices, hoursAgo, record, usageOf } from '../support/ledger';

export function hourlyWorkflows(context) {
	const { simulator } = context;
	let stack, api, hourly, intake;

	beforeAll(async () => {
		({ stack } = context);
		({ api } = stack.n8n);
		intake = await stack.publish('0.1/usage-intake');
		await stack.publish('0.1/held-usage');
		hourly = await stack.import('0.1/hourly-metering');
	});
	beforeEach(() => {
		simulator.configure({ v2Idempotency: false });
		return givePrices(context);
	});

	async function meter() {
		const run = await api.run(hourly);
		return run.error ?? run.output('Finish run')[0];
	}
	const held = async (query = '') => (await (await stack.webhook(`held${query}`)).json()).held;
	const release = async (body) => (await stack.webhook('held/release', { body })).json();
	const CLEAN = { left_behind: [] };

	test('a call without the secret, or with a wrong one, stores nothing', async () => {
		const body = JSON.stringify(record('a', 5));
		const url = `${stack.n8n.url}/webhook/token-billing/usage`;
		const bare = await fetch(url, {
			method: 'POST',
			body,
			headers: { 'content-type': 'application/json' },
		});
		const wrong = await stack.webhook('usage', { body, headers: { [SECRET_HEADER]: 'guess' } });
		const list = await fetch(`${stack.n8n.url}/webhook/token-billing/held`);
		expect([bare.status, wrong.status, list.status]).toEqual([403, 403, 403]);
		expect(await stack.n8n.tables.rows(INBOX)).toEqual([]);
	});

	test('an intake that has lost its settings, as on import, warns that requests are saved', async () => {
		const parameters = { 'Receive usage': { path: 'token-billing/imported' } };
		const workflow = edited(readWorkflow('0.1/usage-intake'), {
			parameters,
			credentials: stack.credentials,
		});
		await api.activate(await api.addWorkflow({ ...workflow, settings: { executionOrder: 'v1' } }));
		const reply = await stack.webhook('imported', { body: record('a', 5) });
		expect(await reply.json()).toMatchObject({
			accepted: 1,
			warnings: [expect.stringContaining('Do not save')],
		});
	});

	test('a late record for an hour already billed is billed, and a redelivered one is not', async () => {
		const first = record('a', 700, { timestamp: hoursAgo(3) });
		expect(await stack.sendUsage(first)).toEqual({
			accepted: 1,
			rejected: 0,
			reasons: [],
			warnings: [],
		});
		expect(await meter()).toMatchObject({ ...CLEAN, events_sent: 1 });
		await stack.sendUsage([first, { ...first, id: 'b', input_tokens: 40 }]);
		expect(await meter()).toMatchObject({ ...CLEAN, events_sent: 1, records_repeated: 1 });
		expect(simulator.events.map(({ value, timestampMs }) => [value, timestampMs])).toEqual([
			[700, Date.parse(first.timestamp)],
			[40, Date.parse(first.timestamp)],
		]);
	});

	test('three runs at once bill everything once', async () => {
		const { usage, due } = usageOf(150);
		await stack.sendUsage(usage);
		await stack.sendUsage(usage);
		simulator.configure({ latencyMs: 50 });
		const runs = await Promise.all([1, 2, 3].map(() => api.run(hourly)));
		expect(runs.map((run) => run.error)).toEqual([undefined, undefined, undefined]);
		expect(simulator.totals()).toEqual(due);
		expect(await meter()).toMatchObject({ ...CLEAN, events_sent: 0, events_duplicate: 0 });
	});

	test('a record older than 35 days is listed as held, and billed on release', async () => {
		await stack.sendUsage([record('old', 900, { timestamp: hoursAgo(36 * 24) }), record('new', 1)]);
		expect(await meter()).toMatch(/1 record held as too_old/);
		expect(simulator.totals()).toEqual({ 'cus_0|small|input': 1 });
		expect(await held('?cause=too_old')).toMatchObject([
			{ model: 'small', usage: [{ id: 'old', input_tokens: 900 }] },
		]);

		expect(await release({ cause: 'nonsense' })).toEqual({
			error: expect.stringContaining('"nonsense"'),
		});
		expect(await release({ cause: 'no_price' })).toEqual({ released: 0 });
		expect(await release({ cause: 'too_old', decision: 'bill_now' })).toEqual({ released: 1 });
		expect(await meter()).toMatchObject(CLEAN);
		expect(simulator.totals()).toEqual({ 'cus_0|small|input': 901 });
	});

	test('usage with no price is billed by the first run after a price exists', async () => {
		await stack.sendUsage(record('a', 60, { model: 'openai/large-2026-03-01' }));
		expect(await meter()).toMatch(/held as no_price.*large/);
		await givePrices(context, 'large');
		expect(await meter()).toMatchObject(CLEAN);
		expect(simulator.totals()).toEqual({ 'cus_0|large|input': 60 });
	});

	test('a reply that names no customer is kept without its text, and billed once it has one', async () => {
		const reply = {
			id: 'chatcmpl-1',
			object: 'chat.completion',
			model: 'small',
			choices: [{ message: { role: 'assistant', content: 'a private answer' } }],
			usage: { prompt_tokens: 30, completion_tokens: 4, total_tokens: 34 },
		};
		expect(await stack.sendUsage(reply)).toMatchObject({ accepted: 0, rejected: 1 });
		const stored = JSON.stringify(await stack.n8n.tables.rows(INBOX));
		expect(stored).not.toMatch(new RegExp(`private answer|${stack.secret}`));
		await waitFor(
			'n8n to drop the execution',
			async () => (await api.executions(intake)).length === 0,
		);

		await release({ cause: 'unreadable', set_stripe_customer_id: 'cus_9' });
		expect(await meter()).toMatchObject(CLEAN);
		expect(simulator.totals()).toEqual({ 'cus_9|small|input': 30, 'cus_9|small|output': 4 });
	});
}
