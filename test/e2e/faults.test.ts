import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Billing } from '../../dev/n8n/billing';
import { waitFor } from '../../dev/n8n/command';
import { edited } from '../../dev/n8n/edit-workflow';
import { SECRET_HEADER } from '../../dev/n8n/stack';
import { readWorkflow } from '../../dev/workflows/files';
import { tablesFor } from '../../lib/ledger/tables';
import { stripeClient } from '../support/simulator';
import { addSubscribers, centCosts, upcomingCents } from '../support/subscribers';
import { useMovableClock } from './support/clock';
import { hoursAgo, record, usageOf } from './support/ledger';
import { useStack } from './support/stack';

const TABLE_LIMIT_BYTES = 3_000_000;
const EVENTS = '/billing/meter_events';
const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const CLEAN = { ok: true, events_unsettled: 0, held: [] };

const clock = useMovableClock('--max-old-space-size=1536');
const context = useStack({
	simulator: { v2Idempotency: false },
	env: {
		...clock.env,
		N8N_DATA_TABLES_MAX_SIZE_BYTES: String(TABLE_LIMIT_BYTES),
		N8N_DATA_TABLES_SIZE_CHECK_CACHE_DURATION_MS: '1',
	},
});
const { simulator } = context;
let stack, api, billing: Billing, subscription;

beforeAll(async () => {
	({ stack } = context);
	({ api } = stack.n8n);
	billing = await Billing.publish(stack);
});
beforeEach(async () => {
	await billing.savePrices({ costText: centCosts('small') });
	[subscription] = await addSubscribers(simulator, ['cus_0']);
});

const inbox = () => stack.store().find(tablesFor().inbox, []);
const invoiced = () => upcomingCents(simulator);

/** Subscribes that many customers, and gives two records for each, with the cents that they owe. */
async function crowd(size) {
	const ids = Array.from({ length: size }, (_, n) => `cus_${n}`);
	await addSubscribers(simulator, ids.slice(1));
	const timestamp = hoursAgo(1);
	const usage = usageOf(size).usage.map((one) => ({ ...one, timestamp }));
	return { usage, due: Object.fromEntries(ids.map((id, n) => [id, 101 + n + 2 * 7])) };
}

/** A copy of the workflow as Import from file leaves it, with no settings, under another prefix. */
async function publishCopy(pathPrefix, change?, credentials = {}) {
	const workflow = edited(readWorkflow('hourly-metering'), {
		parameters: { Receive: { settings: { pathPrefix: `token-billing/${pathPrefix}` } } },
		credentials: { ...stack.credentials, ...credentials },
	});
	workflow.nodes.find(({ name }) => name === 'Every hour').disabled = true;
	change?.(workflow);
	const id = await api.addWorkflow({ ...workflow, settings: { executionOrder: 'v1' } });
	await api.activate(id);
	return id;
}

const ledgerWith = async (changes) => ({
	tokenBillingLedgerApi: await api.addCredential('tokenBillingLedgerApi', 'Other ledger', {
		...stack.ledgerCredential,
		...changes,
	}),
});

test('a call without the secret, or with a wrong one, stores nothing', async () => {
	const body = JSON.stringify(record('a', 5));
	const url = `${stack.n8n.url}/webhook/token-billing`;
	const replies = [
		await fetch(`${url}/usage`, { method: 'POST', body }),
		await stack.webhook('usage', { body, headers: { [SECRET_HEADER]: 'guess' } }),
		await fetch(`${url}/held`),
		// With the intake secret.
		await stack.webhook('held'),
		await stack.webhook('held/release', { body: { cause: 'no_price' } }),
		await stack.webhook('run', { method: 'POST' }),
	];
	expect(replies.map(({ status }) => status)).toEqual(Array(6).fill(403));
	expect(await inbox()).toEqual([]);
});

test('a late record for an hour already billed is billed, and a redelivered one is not', async () => {
	const first = record('a', 700, { timestamp: hoursAgo(3) });
	expect(await billing.sendUsage(first)).toEqual({
		accepted: 1,
		rejected: 0,
		reasons: [],
		warnings: [],
	});
	expect(await billing.run()).toMatchObject({ ...CLEAN, events_sent: 1 });
	await billing.sendUsage([first, { ...first, id: 'b', input_tokens: 40 }]);
	expect(await billing.run()).toMatchObject({ ...CLEAN, events_sent: 1, records_repeated: 1 });
	expect(invoiced()).toEqual({ cus_0: 740 });
	const hour = Math.floor(Date.parse(first.timestamp) / HOUR);
	expect(simulator.events.map(({ timestampMs }) => Math.floor(timestampMs / HOUR))).toEqual([
		hour,
		hour,
	]);
});

test('three runs at once bill everything once', async () => {
	const { usage, due } = await crowd(150);
	await billing.sendUsage(usage);
	await billing.sendUsage(usage);
	simulator.configure({ latencyMs: 50 });
	const runs = await Promise.all([1, 2, 3].map(() => billing.run()));
	expect(runs.map(({ problems }) => problems)).toEqual([[], [], []]);
	expect(invoiced()).toEqual(due);
	expect(await billing.run()).toMatchObject({ ...CLEAN, events_sent: 0, events_duplicate: 0 });
});

test('429, 500 and lost replies cost nothing and add nothing', async () => {
	const { usage, due } = await crowd(100);
	await billing.sendUsage(usage);
	for (const fail of [429, 500, 'lostReply'])
		simulator.inject({ fail, path: EVENTS, rate: 0.1, count: 10 });
	expect(await billing.run()).toMatchObject(CLEAN);
	expect(invoiced()).toEqual(due);
});

test('a revoked key fails the run visibly, and the usage is billed once it is restored', async () => {
	const { usage, due } = await crowd(20);
	await billing.sendUsage(usage);
	simulator.revokeKey();
	const failed = await billing.runOnSchedule();
	expect(failed.error).toMatch(/usage waits for the next.*does not accept the API key/);
	expect(JSON.stringify(failed.data)).not.toContain(simulator.key.slice(-8));
	expect(failed.output('Your channel')).toMatchObject([{ severity: 'problem' }]);
	expect(failed.output('Mark alerts as sent')).toEqual([{ marked: 1 }]);
	simulator.restoreKey();
	expect(await billing.run()).toMatchObject({ ...CLEAN, events_sent: 20 });
	expect(invoiced()).toEqual(due);
});

test('a key that stops working in the middle of posting loses nothing', async () => {
	const { usage, due } = await crowd(20);
	await billing.sendUsage(usage);
	simulator.inject({ fail: 401, path: EVENTS, nth: 5, count: Infinity });
	expect(await billing.run()).toMatchObject({ ok: false, events_sent: 4, events_unsettled: 16 });
	simulator.clearFaults();
	expect(await billing.run()).toMatchObject({ ...CLEAN, events_sent: 16 });
	expect(invoiced()).toEqual(due);
});

test('a record from long before the ledger is listed as held, and billed on release', async () => {
	const old = record('old', 900, { timestamp: hoursAgo(36 * 24) });
	await billing.sendUsage([old, record('new', 1)]);
	const first = await billing.runOnSchedule();
	expect(first.error).toMatch(/1 record of cus_0.* is held as/);
	expect(invoiced()).toEqual({ cus_0: 1 });
	const held = await billing.held();
	expect(held).toMatchObject([{ model: 'small', usage: [{ id: 'old', input_tokens: 900 }] }]);
	// It was told once, and does not turn later runs red.
	expect((await billing.runOnSchedule()).status).toBe('success');

	await expect(billing.release({ cause: 'nonsense' })).rejects.toThrow(/400: {"error".*nonsense/);
	expect(await billing.release({ cause: 'no_price' })).toMatchObject({ released: 0 });
	const release = { cause: held[0].cause, decision: 'bill_now' };
	expect(await billing.release(release)).toMatchObject({ released: 1 });
	expect(await billing.run()).toMatchObject(CLEAN);
	expect(invoiced()).toEqual({ cus_0: 901 });
});

test('usage with no price is billed by the first run after a price exists', async () => {
	await billing.sendUsage(record('a', 60, { model: 'openai/large-2026-03-01' }));
	expect((await billing.run()).problems).toEqual([
		expect.stringMatching(/held as no_price.*large/),
	]);
	await billing.savePrices({ costText: centCosts('small', 'large') });
	expect(await billing.run()).toMatchObject(CLEAN);
	expect(invoiced()).toEqual({ cus_0: 60 });
});

test("no prompt, completion or secret reaches n8n's files or log, under its default settings", async () => {
	const [PROMPT, ANSWER] = ['a private question', 'a private answer'];
	const reply = {
		id: 'chatcmpl-1',
		object: 'chat.completion',
		model: 'small',
		messages: [{ role: 'user', content: PROMPT }],
		choices: [{ message: { role: 'assistant', content: ANSWER } }],
		usage: { prompt_tokens: 30, completion_tokens: 4, total_tokens: 34 },
	};
	const id = await publishCopy('imported');
	const send = async (body, headers = {}) =>
		(await stack.webhook('imported/usage', { body, headers })).status;
	const admin = async (path, body) => (await billing.admin(`imported/${path}`, { body })).json();
	const upload = new FormData();
	upload.set('file', new Blob([JSON.stringify({ ...reply, id: 'f', usage: null })]), 'usage.json');
	const form = new Response(upload);
	expect([
		await send(reply),
		await send({ ...reply, id: 'chatcmpl-2', stripe_customer_id: 'cus_0' }),
		await send(`{"prompt": ${PROMPT}`),
		await send(PROMPT, { 'content-type': 'text/plain' }),
		await send(Buffer.from(await form.arrayBuffer()), {
			'content-type': form.headers.get('content-type'),
		}),
		await send(reply, { [SECRET_HEADER]: stack.adminSecret }),
	]).toEqual([200, 200, 422, 200, 200, 403]);
	await admin('run', { note: PROMPT });

	// The reply that named no customer was kept without its text, and is billed once it has one.
	const { key } = (await billing.held()).find((row) =>
		/completion_tokens|output_tokens/.test(JSON.stringify(row.unread ?? row.usage)),
	);
	await admin('held/release', { key, set_stripe_customer_id: 'cus_0' });
	await admin('run', {});
	expect(invoiced()).toEqual({ cus_0: 2 * (30 + 2 * 4) });

	const isOver = ({ status }) => status !== 'running';
	await waitFor('the runs to end', async () => (await api.executions(id)).every(isOver));
	expect(await api.executions(id)).toHaveLength(2);
	const folder = stack.n8n.main.env.N8N_USER_FOLDER;
	const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
		.map((file) => join(folder, file))
		.filter((file) => statSync(file).isFile());
	const holding = (text) => files.filter((file) => readFileSync(file).includes(text));
	// The search does find what n8n saves.
	expect(holding('token-billing/imported')).toContainEqual(
		expect.stringContaining('database.sqlite'),
	);
	for (const text of [PROMPT, ANSWER, stack.secret, stack.adminSecret, simulator.key]) {
		expect(holding(text)).toEqual([]);
		expect(stack.n8n.main.log).not.toContain(text);
	}
});

test('a CSV export and a growing usage report go through the same intake', async () => {
	await addSubscribers(simulator, ['cus_1', 'cus_2']);
	const csv = `id;stripe_customer_id;model;timestamp;input_tokens;output_tokens\nc1;cus_1;small;${hoursAgo(30)};11;2\n`;
	await billing.sendUsage(csv, { 'content-type': 'text/csv' });
	const starting_at = hoursAgo(2).replace(/:.*/, ':00:00Z');
	for (const uncached_input_tokens of [100, 160]) {
		const results = [{ model: 'small', uncached_input_tokens, output_tokens: 5 }];
		await billing.sendUsage({ stripe_customer_id: 'cus_2', data: [{ starting_at, results }] });
		expect(await billing.run()).toMatchObject(CLEAN);
	}
	expect(invoiced()).toEqual({ cus_1: 11 + 2 * 2, cus_2: 160 + 2 * 5 });
});

test('an empty call, and millions of empty objects, are refused and leave nothing behind', async () => {
	const objects = (count) => `[${Array(count).fill('{}')}]`;
	const statuses = [];
	for (const body of ['', objects(1_000_000), objects(5_000_000), objects(6_000_000)]) {
		const replies = await Promise.all([1, 2, 3].map(() => stack.webhook('usage', { body })));
		statuses.push(...new Set(replies.map(({ status }) => status)));
	}
	expect(statuses).toEqual([400, 413, 413, 413]);
	expect(await inbox()).toEqual([]);
	await billing.sendUsage(record('a', 5));
	expect(await billing.run()).toMatchObject({ ...CLEAN, events_sent: 1 });
});

test('with the Data Tables full, the intake does not acknowledge, and billing goes on after', async () => {
	await billing.sendUsage(record('fits', 1));
	const filler = { name: 'filler', columns: { text: 'string' } };
	await stack.store().insert(filler, [{ text: 'x'.repeat(TABLE_LIMIT_BYTES) }]);
	const replies = [
		await stack.webhook('usage', { body: record('does-not-fit', 2) }),
		await billing.admin('run', { method: 'POST' }),
	];
	for (const reply of replies) {
		expect([reply.status, await reply.text()]).toEqual([503, expect.stringContaining('are full')]);
	}
	expect(await inbox()).toHaveLength(1);
	await stack.store().delete(filler, []);
	expect(await billing.run()).toMatchObject(CLEAN);
	expect(invoiced()).toEqual({ cus_0: 1 });
});

test('with an API key that n8n no longer takes, nothing is acknowledged', async () => {
	await publishCopy('locked-out', undefined, await ledgerWith({ apiKey: 'revoked' }));
	const reply = await stack.webhook('locked-out/usage', { body: record('a', 5) });
	expect([reply.status, await reply.text()]).toEqual([503, expect.stringContaining('API key')]);
});

test('POST run gives its summary although the channel fails, and the alert comes again', async () => {
	await publishCopy('broken-channel', ({ nodes }) =>
		Object.assign(
			nodes.find(({ name }) => name === 'Your channel'),
			{ type: 'n8n-nodes-base.stopAndError', parameters: { errorMessage: 'The channel is down' } },
		),
	);
	await billing.sendUsage(record('a', 60, { model: 'unpriced' }));
	const reply = await billing.admin('broken-channel/run', { method: 'POST' });
	expect([reply.status, await reply.json()]).toMatchObject([200, { ok: false, records_read: 1 }]);
	const alertsOfNextRun = async () => (await billing.runOnSchedule()).output('Your channel');
	expect(await alertsOfNextRun()).toMatchObject([{ text: expect.stringContaining('no_price') }]);
	expect(await alertsOfNextRun()).toEqual([]);
});

test("at a month's end, a missed run and a late upload each end on one finalised invoice", async () => {
	const endMs = subscription.items.data[0].current_period_end * 1000;
	const goTo = (timeMs) => clock.goTo(simulator, timeMs);
	const use = (id, tokens, timeMs) =>
		billing.sendUsage(record(id, tokens, { timestamp: new Date(timeMs).toISOString() }));
	try {
		await use('early', 1, Date.now());
		expect(await billing.run()).toMatchObject(CLEAN);
		await goTo(endMs - 10 * MINUTE);
		await use('in time', 20, endMs - 11 * MINUTE);
		expect(await billing.run()).toMatchObject(CLEAN);
		await use('missed', 300, endMs - 10 * MINUTE);

		// n8n is down while Stripe closes the period and finalises its invoice.
		await goTo(endMs + 5 * HOUR);
		await use('late', 4000, endMs - 2 * DAY);
		await use('early', 1, endMs - 20 * DAY);
		await use('new month', 50_000, endMs + HOUR);
		expect(await billing.run()).toMatchObject({ ...CLEAN, records_repeated: 1 });
		await goTo(endMs + 33 * DAY);
		expect(await billing.run()).toMatchObject({ ...CLEAN, events_sent: 0 });
	} finally {
		await clock.reset();
	}
	const { data } = await stripeClient(simulator).invoices.list({ customer: 'cus_0' });
	const billed = data.toReversed().filter(({ total }) => total !== 0);
	expect(billed.map(({ total }) => total)).toEqual([21, 54_300]);
	expect(billed.map(({ status }) => status)).not.toContain('draft');
	expect(invoiced()).toEqual({});
});

test('after SIGKILL in the middle of posting, the next run bills the rest and nothing twice', async () => {
	const { usage, due } = await crowd(400);
	await billing.sendUsage(usage);
	const hang = simulator.inject({ fail: 'hang', path: EVENTS, nth: 200, count: Infinity });
	await api.start(billing.id, 'Every hour');
	await hang.struck;
	await stack.n8n.main.kill();
	const billedBefore = simulator.events.length;
	expect(billedBefore).toBeGreaterThanOrEqual(200);
	expect(billedBefore).toBeLessThan(400);

	simulator.clearFaults();
	await stack.n8n.main.start();
	const run = await billing.runOnSchedule();
	expect(run.output('Finish run')).toMatchObject([
		{ ...CLEAN, events_duplicate: billedBefore, events_sent: 400 - billedBefore },
	]);
	expect(invoiced()).toEqual(due);
});
