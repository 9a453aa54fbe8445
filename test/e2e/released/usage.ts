import { waitFor } from '../../../dev/n8n/command';
import { edited } from '../../../dev/n8n/edit-workflow';
import { Canvas } from '../../../dev/workflows/builder';
import { manualTrigger } from '../../../dev/workflows/nodes';
import { CUSTOMERS, INBOX, PRICES } from '../../../lib/ledger/format-1/tables';
import { priceRows } from '../../lib/release-0.1/ledger/support/tables';
import { givePrices, hoursAgo } from '../support/ledger';
import { agent, callBilling, prepareAgent } from './agent';

export function usageWorkflows(context) {
	const { simulator } = context;
	let stack, api, hourly, billAgentRun, model;

	beforeAll(async () => {
		({ stack } = context);
		({ api } = stack.n8n);
		model = await prepareAgent(stack);
		const cpu = { name: 'cpu', valueField: 'cpu_request_millicores_per_second', divideBy: 60_000 };
		const parameters = { 'Read usage': { quantities: { values: [cpu] } } };
		await stack.publish('0.1/usage-intake', { parameters });
		billAgentRun = await stack.publish('0.1/bill-agent-run');
		hourly = await stack.import('0.1/hourly-metering');
	});
	beforeEach(() => givePrices(context));
	afterAll(() => model?.close());

	const inbox = () => stack.n8n.tables.rows(INBOX);
	const run = async (canvas) =>
		api.run(await api.addWorkflow(edited(canvas.toJSON(), { credentials: stack.credentials })));

	async function stored(count) {
		const rows = await waitFor(
			`${count} inbox rows`,
			async () => {
				const found = await inbox().catch(() => []);
				return found.length >= count ? found : undefined;
			},
			40_000,
		);
		expect(JSON.stringify(rows)).not.toMatch(/six times seven|Forty-two/i);
		return rows;
	}

	async function billed() {
		expect((await api.run(hourly)).error).toBeUndefined();
		return simulator.totals();
	}

	test('every model call of an agent is billed once: in a tool loop, and before a failure', async () => {
		const answered = await run(agent(billAgentRun, 'What is six times seven?'));
		expect([answered.error, answered.output('Agent')]).toEqual([
			undefined,
			[{ output: 'Forty-two.' }],
		]);
		const failed = await run(agent(billAgentRun, 'Work out six times seven, then fail'));
		expect(failed.status).toBe('error');
		await run(
			new Canvas('Again').row([0, 0], {
				Start: manualTrigger(),
				Bill: callBilling(billAgentRun, answered.id),
			}),
		);

		const rows = await stored(3);
		expect(rows.map(({ state, records }) => `${state} ${records}`).sort()).toEqual([
			'open 2',
			'open 3',
			'open 3',
		]);
		expect(model.charged.calls).toBe(5);
		expect(await billed()).toEqual({
			'cus_0|small|input': model.charged.input,
			'cus_0|small|output': model.charged.output,
		});
	});

	test('calls through the Responses API, which n8n only estimates, are held', async () => {
		expect(
			(await run(agent(billAgentRun, 'What is six times seven?', true))).error,
		).toBeUndefined();
		const held = { state: 'held', reason: expect.stringContaining('estimates are not billed') };
		expect(await stored(3)).toMatchObject([held, held, held]);
		expect((await api.run(hourly)).error).toContain('3 records held');
		expect(simulator.totals()).toEqual({});
	});

	test('the intake reads each kind of body, and stores no text and no secret', async () => {
		const time = hoursAgo(1);
		const send = async (body, type, headers = {}) => {
			const reply = await stack.webhook('usage?stripe_customer_id=cus_0&model=small', {
				body,
				headers: { 'content-type': type, ...headers },
			});
			const { accepted, rejected } = await reply.json();
			return [accepted, rejected];
		};
		const csv = (id, tokens) => `ID;Timestamp;Input Tokens\r\n${id};${time};${tokens}\r\n`;
		const data = (tokens) => ({ type: 'request', tokens });
		const event = { specversion: '1.0', source: 'gw', type: 'prompt', time };
		const chunk = {
			object: 'chat.completion.chunk',
			choices: [{ delta: { content: 'Forty-two' } }],
		};
		const upload = new FormData();
		upload.set('file', new Blob([csv('f', 64)]), 'usage.csv');
		const form = new Response(upload);
		const report = (uncached_input_tokens) => ({
			data: [{ starting_at: time, results: [{ uncached_input_tokens }] }],
		});

		expect([
			await send(Buffer.from(`\ufeff${csv('a', 1)}`, 'utf16le'), 'text/csv'),
			await send('{"input_tokens":2}\n{"input_tokens":"six times seven', 'application/x-ndjson'),
			await send([{ ...event, id: '1', data: data(4) }], 'application/cloudevents-batch+json'),
			await send(data(8), 'application/json', {
				'ce-specversion': '1.0',
				'ce-id': '2',
				'ce-source': 'gw',
			}),
			await send(
				`data: ${JSON.stringify(chunk)}\n\ndata: {"choices":[],"usage":{"prompt_tokens":16,"completion_tokens":2}}\n\ndata: [DONE]\n\n`,
				'text/event-stream',
			),
			await send({ input_tokens: 32 }, 'application/x-www-form-urlencoded'),
			await send(Buffer.from(await form.arrayBuffer()), form.headers.get('content-type')),
			await send(report(100), 'application/json'),
			await send(report(128), 'application/json'),
			await send(
				{ prompt: 'Say something about a fox', events: [{ ...chunk, choices: [{ delta: {} }] }] },
				'application/json',
			),
			await send('What is six times seven?', 'text/plain'),
			await send('', 'application/json'),
		]).toEqual([[1, 0], [1, 1], ...Array(8).fill([1, 0]), [0, 1], [0, 1]]);

		expect(JSON.stringify(await stored(13))).not.toContain(stack.secret);
		await api.run(hourly);
		// 255 from the counted bodies, and five tokens estimated for the last stream's prompt.
		expect(simulator.totals()).toEqual({ 'cus_0|small|input': 260, 'cus_0|small|output': 2 });
	});

	test("thirds of a CPU-core minute add up across runs, for a collector's subject", async () => {
		simulator.addMeter('ai_tokens_cpu_unit');
		await stack.n8n.tables.insert(PRICES, priceRows(['cpu'], { layout: 'meterPerPrice' }));
		await stack.n8n.tables.insert(CUSTOMERS, [
			{ customer_ref: 'shop', stripe_customer_id: 'cus_0' },
		]);
		const event = {
			specversion: '1.0',
			source: 'k8s',
			type: 'kube-pod-exec-time',
			subject: 'shop',
		};
		const third = (id) => ({ ...event, id, data: { cpu_request_millicores_per_second: 20_000 } });

		await stack.sendUsage(['1', '2'].map(third));
		expect(await billed()).toEqual({});
		await stack.sendUsage(['2', '3'].map(third));
		expect(await billed()).toEqual({ 'cus_0|cpu|unit': 1 });
	});
}
