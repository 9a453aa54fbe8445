import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { Billing } from '../../dev/n8n/billing';
import { waitFor } from '../../dev/n8n/command';
import { edited } from '../../dev/n8n/edit-workflow';
import { Canvas } from '../../dev/workflows/builder';
import { readWorkflow } from '../../dev/workflows/files';
import { builtIn, manualTrigger } from '../../dev/workflows/nodes';
import { tablesFor } from '../../lib/ledger/tables';
import { addSubscribers, centCosts, upcomingCents } from '../support/subscribers';
import { hoursAgo } from './support/ledger';
import { startModelServer } from './support/model-server';
import { useStack } from './support/stack';

const context = useStack();
const { simulator } = context;
let stack, api, billing: Billing, billAgentRun, model;

beforeAll(async () => {
	({ stack } = context);
	({ api } = stack.n8n);
	// Three calls outlast the billing workflow's first look, so that it has to wait.
	model = await startModelServer(500);
	const apiKey = await api.addApiKey(['execution:read']);
	await stack.addCredential('n8nApi', 'This n8n', { apiKey, baseUrl: `${stack.n8n.url}/api/v1` });
	await stack.addCredential('openAiApi', 'Model server', { apiKey: 'none', url: model.url });
	const gpu = { name: 'gpu', valueField: 'gpu_seconds', divideBy: 60 };
	const parameters = { Receive: { quantities: { values: [gpu] } } };
	billing = await Billing.publish(stack, { parameters });
	billAgentRun = await stack.publish('examples/bill-agent-run');
});
afterAll(() => model?.close());

async function openShop(costText = centCosts('small')) {
	await billing.savePrices({ costText });
	await addSubscribers(simulator, ['cus_0']);
}

const langChain = (type, typeVersion, parameters) => ({
	type: `@n8n/n8n-nodes-langchain.${type}`,
	typeVersion,
	parameters,
});

const callBilling = (execution_id) =>
	builtIn('executeWorkflow', 1.2, {
		workflowId: { __rl: true, mode: 'id', value: billAgentRun },
		workflowInputs: {
			mappingMode: 'defineBelow',
			value: { execution_id, stripe_customer_id: 'cus_0' },
			schema: ['execution_id', 'stripe_customer_id'].map((id) => ({
				id,
				displayName: id,
				type: 'string',
				display: true,
			})),
		},
		options: { waitForSubWorkflow: false },
	});

const run = async (canvas) =>
	api.run(await api.addWorkflow(edited(canvas.toJSON(), { credentials: stack.credentials })));

const agent = (text, responsesApiEnabled = false) =>
	new Canvas('Agent')
		.row([0, 1], {
			Start: manualTrigger(),
			Agent: langChain('agent', 3.1, { promptType: 'define', text, options: {} }),
		})
		.add('Bill', [1, 0], callBilling('={{ $execution.id }}'))
		.add(
			'Model',
			[1, 2],
			langChain('lmChatOpenAi', 1.3, {
				model: { __rl: true, mode: 'id', value: 'small' },
				responsesApiEnabled,
				options: {},
			}),
		)
		.add('Calculator', [2, 2], langChain('toolCalculator', 1, {}))
		.chain('Start', 'Bill')
		.connect('Model', 'Agent', { type: 'ai_languageModel' })
		.connect('Calculator', 'Agent', { type: 'ai_tool' });

/** Waits until the inbox has a row for each of that many runs, since the agent's workflow does not. */
const recorded = (runs) =>
	waitFor(
		`the usage of ${runs} runs`,
		async () => (await stack.store().find(tablesFor().inbox, [])).length >= runs,
		60_000,
	);

test('every model call of an agent is billed once: in a tool loop, and before a failure', async () => {
	await openShop();
	const answered = await run(agent('What is six times seven?'));
	expect([answered.error, answered.output('Agent')]).toEqual([
		undefined,
		[{ output: 'Forty-two.' }],
	]);
	const failed = await run(agent('Work out six times seven, then fail'));
	expect(failed.status).toBe('error');
	await run(
		new Canvas('Again').row([0, 0], { Start: manualTrigger(), Bill: callBilling(answered.id) }),
	);

	await recorded(3);
	expect(model.charged.calls).toBe(5);
	expect(await billing.run()).toMatchObject({ ok: true, records_repeated: 3 });
	expect(upcomingCents(simulator)).toEqual({
		cus_0: model.charged.input + 2 * model.charged.output,
	});
});

test('calls through the Responses API, which n8n only estimates, are held', async () => {
	await openShop();
	expect((await run(agent('What is six times seven?', true))).error).toBeUndefined();
	await recorded(1);
	const reason = expect.stringContaining('estimates are not billed');
	expect(await billing.run()).toMatchObject({ ok: false, held: [{ records: 3, reason }] });
	expect(JSON.stringify(await billing.held())).not.toMatch(/six times seven|Forty-two/i);
	expect(simulator.events).toEqual([]);
});

test('the intake reads each kind of body, and stores no text and no secret', async () => {
	await openShop();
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
	const chunk = { object: 'chat.completion.chunk', choices: [{ delta: { content: 'Forty-two' } }] };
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
		await send(gzipSync(csv('z', 256)), 'text/csv', { 'content-encoding': 'gzip' }),
		await send('What is six times seven?', 'text/plain'),
	]).toEqual([[1, 0], [1, 1], ...Array(9).fill([1, 0]), [0, 1]]);

	await billing.run();
	const held = JSON.stringify(await billing.held());
	expect(held).not.toMatch(new RegExp(`six times seven|${stack.secret}`));
	// 511 from the counted bodies, five tokens estimated for the last stream's prompt, and two of output.
	expect(upcomingCents(simulator)).toEqual({ cus_0: 511 + 5 + 2 * 2 });
});

test("another quantity is billed by the trigger's rule, for a collector's subject", async () => {
	await openShop('model_id,unit_cost_per_1k\ngpu,75');
	await stack
		.store()
		.insert(tablesFor().customers, [{ customer_ref: 'shop', stripe_customer_id: 'cus_0' }]);
	const event = { specversion: '1.0', source: 'k8s', type: 'job', subject: 'shop' };
	const third = (id) => ({ ...event, id, data: { gpu_seconds: 20 } });

	await billing.sendUsage(['1', '2'].map(third));
	await billing.run();
	await billing.sendUsage(['2', '3'].map(third));
	expect(await billing.run()).toMatchObject({ ok: true, records_repeated: 1 });
	// Three thirds of a minute, at 150 USD for a thousand.
	expect(upcomingCents(simulator)).toEqual({ cus_0: 15 });
});

describe('the other examples', () => {
	// Served as plain text, as GitHub serves LiteLLM's file.
	const priceList = createServer((_, response) =>
		response
			.setHeader('content-type', 'text/plain')
			.end(JSON.stringify({ m: { input_cost_per_token: 3e-6, output_cost_per_token: 2e-6 } })),
	);
	beforeAll(() => once(priceList.listen(0, '127.0.0.1'), 'listening'));
	afterAll(() => priceList.close());

	test('the price watch reports a margin that fell, until the price is raised', async () => {
		const url = `http://127.0.0.1:${priceList.address().port}`;
		const parameters = { 'Fetch price list': { url } };
		const watch = await stack.import('examples/price-watch', { parameters });
		const costText = 'model_id,input_cost_per_1k,output_cost_per_1k\nm,0.002,0.002';
		expect((await api.run(watch)).error).toMatch('No prices are saved yet');

		await billing.savePrices({ costText });
		expect((await api.run(watch)).error).toMatch('m input: margin 25%');

		await billing.savePrices({ costText, compute: { globalMarkup: 3 } });
		const raised = await api.run(watch);
		expect(raised.status).toBe('success');
		expect(raised.output('Check margins')).toMatchObject([{ compared: 2, below_floor: [] }]);
	});

	// n8n's Slack node calls only slack.com, so its expression is run by itself.
	test("the text for Slack cannot mention a channel on a customer's behalf", async () => {
		const { nodes } = readWorkflow('examples/alerts-to-slack');
		const { text } = nodes.find(({ name }) => name === 'Post to Slack').parameters;
		const set = (value) =>
			builtIn('set', 3.4, {
				assignments: { assignments: [{ name: 'text', type: 'string', value }] },
			});
		expect(await billing.chain({ Alert: set('<!channel> & co'), Message: set(text) })).toEqual([
			{ text: '&lt;!channel&gt; &amp; co' },
		]);
	});

	test('the four headline nodes bill fresh usage with no ledger', async () => {
		const asShipped = await api.run(await stack.import('examples/without-ledger'));
		const warning = { invoice_warning: expect.stringContaining('cus_REPLACE') };
		expect(asShipped.output('Post to Stripe')).toMatchObject([warning, warning]);

		await addSubscribers(simulator, ['cus_0']);
		const [usage] = asShipped.output('Your usage');
		const jsonOutput = JSON.stringify({ ...usage, stripe_customer_id: 'cus_0' });
		const parameters = { 'Your usage': { jsonOutput } };
		const own = await api.run(await stack.import('examples/without-ledger', { parameters }));
		expect(own.error).toBeUndefined();
		// 10,000 input tokens at 0.32 per 1K, and 5,000 output tokens at 0.48.
		expect(upcomingCents(simulator)).toEqual({ cus_0: 560 });
	});
});
