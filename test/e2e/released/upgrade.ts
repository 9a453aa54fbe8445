import { Billing } from '../../../dev/n8n/billing';
import { addSubscribers, centCosts } from '../../support/subscribers';
import { record } from '../support/ledger';

const DAY_MS = 86_400_000;
const NEVER = { rule: { interval: [{ field: 'cronExpression', expression: '0 0 29 2 *' }] } };
const OLD_PATH = 'old-usage';

/** Lets the frozen workflows write a ledger with every kind of usage in it. A token is a cent. */
async function billOnRelease01({ stack, simulator }, folder = '') {
	const { api } = stack.n8n;
	const costs = { values: [{ model_id: 'small', input: '5', output: '10' }] };
	await api.run(await stack.import('0.1/pricing', { parameters: { 'Compute prices': { costs } } }));
	await addSubscribers(simulator, ['cus_0', 'cus_1']);
	// On a path of its own, it stays published beside the new intake, as an agent's workflow would.
	await stack.publish(`0.1/${folder}usage-intake`, {
		parameters: { 'Receive usage': { path: `token-billing/${OLD_PATH}` } },
	});
	const hourly = await stack.publish(`0.1/${folder}hourly-metering`, {
		parameters: { 'Every hour': NEVER },
	});
	const send = async (body) => expect((await stack.webhook(OLD_PATH, { body })).status).toBe(200);
	const billed = record('billed', 10_000);
	const bucket = record('bucket', 2000, { cumulative: true });
	await send([billed, bucket, record('held', 300, { model: 'large' })]);
	expect((await api.run(hourly)).error).toMatch(/held as no_price/);

	// Stripe takes one event and not the other, and 0.1 cannot tell.
	await send([record('taken', 40), record('lost', 5, { stripe_customer_id: 'cus_1' })]);
	for (const customer of ['cus_0', 'cus_1']) {
		const when = (request) => JSON.stringify(request.params).includes(customer);
		const afterWrite = customer === 'cus_0';
		simulator.inject({ fail: 500, path: '/meter_events', when, afterWrite, shouldRetry: false });
	}
	expect((await api.run(hourly)).error).toMatch(/2 events will be tried again/);
	simulator.clearFaults();
	await send([record('open', 600, { stripe_customer_id: 'cus_1' }), billed]);
	return { hourly, send, billed, bucket };
}

async function expectEachTokenOnce({ stack, simulator }, old, afterOldIntake = async () => {}) {
	const billing = await Billing.publish(stack);
	expect(await billing.run()).toMatchObject({
		events_unsettled: 0,
		held: [{ cause: 'no_price', records: 1 }],
	});
	await old.send(record('late', 70, { stripe_customer_id: 'cus_1' }));
	expect((await stack.n8n.api.run(old.hourly)).error).toMatch(/has taken over[^]*Unpublish/);
	await afterOldIntake();

	await billing.sendUsage([old.billed, { ...old.bucket, input_tokens: 3000 }]);
	const saved = await billing.savePrices({ costText: centCosts('small', 'large') });
	expect(JSON.stringify(saved.output('Store prices'))).toContain('meterPerPrice');
	expect(await billing.run()).toMatchObject({ ok: true, records_repeated: 1, held: [] });

	simulator.clock.advance(30 * DAY_MS);
	expect(await billing.run()).toMatchObject({ ok: true, held: [] });
	const cents = (customer) =>
		simulator.account.invoices
			.all()
			.filter((one) => one.customer === customer && one.status !== 'draft')
			.reduce((total, { subtotal }) => total + subtotal, 0);
	expect([cents('cus_0'), cents('cus_1')]).toEqual([10_000 + 3000 + 300 + 40, 5 + 600 + 70]);
}

export function upgradeFromDataTables(context) {
	test('the new workflow takes over beside the published old one, and each token is invoiced once', async () => {
		context.simulator.configure({ v2Idempotency: false });
		await expectEachTokenOnce(context, await billOnRelease01(context));
	});
}

export function upgradeFromPostgres(context) {
	test('the import takes a ledger of many pages, can be repeated, and each token is invoiced once', async () => {
		const { stack, cluster } = context;
		const old = await billOnRelease01(context, 'postgres/');
		// Other ids and receipts, so that the real ones lie across several pages.
		await cluster.query(`
			INSERT INTO billing_seen SELECT translate(left(encode(sha256(n::text::bytea), 'base64'), 16), '+/', '-_'), '', '${old.billed.timestamp}'
			FROM generate_series(1, 250000) AS n;
			INSERT INTO billing_receipts (identifier, recorded_at, status, batch, event_name, stripe_customer_id, model, token_type, "timestamp", value, quantity, currency, cost, price)
			SELECT 'other' || n, '${old.billed.timestamp}', 'sent', 'b', 'ai_tokens_small_input', 'cus_gone''$1', 'small', 'input', '${old.billed.timestamp}', '1', '1', 'USD', '0.005', '0.01'
			FROM generate_series(1, 6000) AS n`);
		const workflow = await stack.import('upgrade/import-postgres');
		const runImport = async () => {
			const run = await stack.n8n.api.run(workflow, 'Import now');
			expect([run.error, run.output('Import', 1)]).toMatchObject([undefined, [{ complete: true }]]);
			return run.data.resultData.runData['Read old ledger'].length;
		};
		// A sample, the fence, three pages of ids, two of receipts, the inbox and its marks, and the state.
		expect(await runImport()).toBe(10);
		expect(await runImport()).toBe(1);
		await expectEachTokenOnce(context, old, runImport);
	});
}
