import { editorPage, launchBrowser } from '../../dev/n8n/browser';
import { waitFor } from '../../dev/n8n/command';
import { edited } from '../../dev/n8n/edit-workflow';
import { Canvas } from '../../dev/workflows/builder';
import { readWorkflow, shippedNames } from '../../dev/workflows/files';
import { builtIn, manualTrigger, ours } from '../../dev/workflows/nodes';
import { Editor } from './support/editor';
import { startModelServer } from './support/model-server';
import { useStack } from './support/stack';

const context = useStack();
const { simulator } = context;
let browser, editor: Editor;

beforeAll(async () => {
	browser = await launchBrowser();
	const viewport = { width: 1400, height: 1100 };
	editor = new Editor(await editorPage(browser, context.stack.n8n, { viewport }));
});
afterAll(() => browser?.close());

const COST_HEADER = 'model_id,input_cost_per_1k,output_cost_per_1k';

test.each(['token', 'stripe'])('searching for "%s" finds every node', async (word) => {
	await editor.goto('/workflow/new');
	await editor.search(word);
	for (const name of [
		'Aggregate Token Usage',
		'Compute Token Prices',
		'Create Meter Event',
		'Export Stripe Rate Card',
		'Stripe Usage Billing',
		'Token Billing Ledger',
	]) {
		await editor.listed(name).waitFor();
	}
	expect(await editor.part('node-creator').innerText()).not.toContain('Token Billing Report');
	await editor.screenshot(`search ${word}`);
	// n8n lists a trigger under the node whose name it shares.
	await editor.listed(/^Subscribe customers to token plans/).waitFor();
	await editor.listed('Stripe Usage Billing').click();
	expect(await editor.listed(/meter error/i).innerText()).toMatch(/^On meter error/i);
	expect(await editor.part('node-creator').innerText()).not.toMatch(/reconcile/i);
});

// n8n scores a capital after a small letter higher, and a name 1.3 times as high as an alias. So only
// the aliases `tOkEn` and `_tOkEn` outrank a name that starts with the word.
test('searching for "token" leads with the headline nodes', async () => {
	await editor.goto('/workflow/new');
	await editor.search('token');
	await editor.listed('Aggregate Token Usage').waitFor();
	const names = await editor.part('node-creator-item-name').allInnerTexts();
	expect([...names.slice(0, 3).sort(), names[3]]).toEqual([
		'Compute Token Prices',
		'Create Meter Event',
		'Export Stripe Rate Card',
		'Aggregate Token Usage',
	]);
});

test("release 0.1's path through the editor still ends in an invoice", async () => {
	simulator.addCustomer('cus_ada', { name: 'Ada' });
	await editor.import('0.1/pricing');
	await editor.executeWorkflow('Delete older prices');

	await editor.goto('/workflow/new');
	await editor.add('Data table', 'Get row(s)');
	await editor.pickFromList('dataTableId', 'billing_prices');
	await editor.part('parameter-input-returnAll').locator('.el-switch').click();
	await editor.close();
	await editor.add('Stripe Usage Billing', 'Subscribe a customer');
	await editor.pickFromList('customer', 'Ada');
	expect(await editor.execute('created')).toContain('cus_ada');

	const { stack } = context;
	await stack.publish('0.1/usage-intake');
	await stack.sendUsage({
		id: 'req_1',
		stripe_customer_id: 'cus_ada',
		model: 'example-model',
		input_tokens: 10_000,
		output_tokens: 5000,
	});
	await stack.unpublishAll();
	await stack.n8n.api.run(await stack.import('0.1/hourly-metering'));

	await editor.choose('resource', 'Invoice');
	await editor.pickFromList('subscription', 'Ada');
	// The pane shows a table or a schema, and only the schema puts each name before its value.
	const invoice = await editor.execute('matches');
	expect(invoice).toMatch(/\s5\.60\s+(currency\s+)?USD\s+(matches\s+)?true/);
	await editor.screenshot('invoice preview');
	await editor.choose('resource', 'Account');
	expect(await editor.execute('finding')).not.toMatch(/\bproblem\b/);
});

// It comes before any other test makes a credential, so that these two get n8n's plain names.
test('two credentials that are made in one node reach all, and the example prices are saved', async () => {
	const { ledgerCredential, n8n } = context.stack;
	await editor.import('hourly-metering');
	await editor.screenshot('hourly workflow');
	await editor.open('Store prices');
	const { baseUrl, apiKey } = simulator.credential();
	for (const [index, fields] of [ledgerCredential, { baseUrl, apiKey }].entries()) {
		await editor.part('node-credentials-select').nth(index).locator('input').click();
		await editor.part('node-credentials-select-item-new').filter({ visible: true }).click();
		for (const [name, value] of Object.entries(fields)) await editor.fill(name, value);
		await editor.part('credential-save-button').click();
		await editor.part('editCredential-modal').waitFor({ state: 'hidden' });
	}
	await editor.screenshot('store prices');
	await editor.close();
	await editor.executeFrom('Save prices', 'Export CSV files');
	expect(simulator.account.meters.all()).toMatchObject([{ event_name: 'ai_tokens_spend' }]);

	const { nodes } = await n8n.api.call(
		'GET',
		`/workflows/${new URL(editor.page.url()).pathname.split('/')[2]}`,
	);
	const picked = nodes.flatMap((node) => Object.values(node.credentials ?? {}));
	expect(picked.length).toBeGreaterThan(2);
	expect(picked.filter(({ id }) => !id)).toEqual([]);
});

test('a new user prices costs, reads a warning, downloads a file and applies the prices', async () => {
	await editor.goto('/workflow/new');
	await editor.add('Compute Token Prices', 'Compute a price table');
	await editor.choose('source', 'Costs in Pasted Text');
	await editor.fill('costText', `${COST_HEADER}\nbig,0.16,0.24\nsmall,0.00015,5`);
	expect(await editor.execute('0.32')).toContain('4 items');
	expect(await editor.part('node-hint').innerText()).toContain('looks like a per-1M figure');
	await editor.screenshot('prices');
	await editor.close();

	await editor.add('Export Stripe Rate Card', 'Export a rate card as files');
	await editor.execute('1 item');
	await editor.part('output-panel').getByText('Binary', { exact: true }).click();
	const file = await editor.download(() => editor.part('ndv-download-binary-data').first().click());
	expect(file.name).toBe('rate_card.csv');
	expect(file.content.trim().split('\n').slice(1)).toEqual([
		'big,input,USD,0.3200,volume,0,,AI Usage',
		'big,output,USD,0.4800,volume,0,,AI Usage',
		'small,input,USD,0.0003,volume,0,,AI Usage',
		'small,output,USD,10.0000,volume,0,,AI Usage',
	]);

	await editor.choose('operation', 'Apply');
	await editor.choose('layout', 'Meter per Price');
	await editor.part('node-credentials-select').click();
	await editor.part('node-credentials-select-item-new').click();
	await editor.fill('baseUrl', simulator.url);
	await editor.fill('apiKey', 'rk_test_mistyped');
	await editor.part('credential-save-button').click();
	await editor.page.getByText(/connect with these settings/).waitFor();
	await editor.screenshot('credential');
	await editor.fill('apiKey', simulator.key);
	await editor.part('credential-save-button').click();
	await waitFor('the credential test', () => simulator.requests.at(-1).status === 200);
	await editor.settle();
	const dialog = editor.part('editCredential-modal');
	if (await dialog.isVisible()) await editor.page.keyboard.press('Escape');
	await dialog.waitFor({ state: 'hidden' });
	expect(
		simulator.requests
			.map(({ status }) => status)
			.filter((status, at, all) => status !== all[at - 1]),
	).toEqual([401, 200]);

	await editor.execute('applied');
	expect(simulator.account.prices.all()).toHaveLength(4);
	await editor.screenshot('apply');
	await editor.close();

	await editor.add('Create Meter Event', 'Post usage');
	await editor.screenshot('post usage');
	for (const parameter of ['layout', 'identifyBy']) {
		const field = editor.part(`parameter-input-${parameter}`).locator('input');
		expect(await field.inputValue()).toBe('Automatic');
	}
});

test('the headline nodes find prices and layout upstream, and bill fresh usage', async () => {
	simulator.addCustomer('cus_ada');
	const { credentials, n8n } = context.stack;
	const latest = (type, parameters = {}) => ({ ...ours(type, parameters), typeVersion: 2 });
	const usage = { id: 'req_1', stripe_customer_id: 'cus_ada', model: 'big', input_tokens: 1000 };
	const canvas = new Canvas('Chain').row([0, 0], {
		Start: manualTrigger(),
		Prices: latest('computeTokenPrices', {
			source: 'text',
			costText: `${COST_HEADER}\nbig,0.16,0.24`,
		}),
		Apply: { ...latest('exportStripeRateCard', { operation: 'apply' }), credentials },
		Usage: builtIn('set', 3.4, { mode: 'raw', jsonOutput: JSON.stringify(usage) }),
		Total: latest('aggregateTokenUsage'),
		Post: { ...latest('createMeterEvent'), credentials },
	});
	const run = await n8n.api.run(
		await n8n.api.addWorkflow(edited(canvas.toJSON(), { credentials })),
	);
	expect(run.error).toBeUndefined();
	expect(simulator.totals(['event_name'])).toEqual({ ai_tokens_spend: 320_000_000 });
});

test.each(shippedNames())('%s imports with no issue but an unpicked credential', async (name) => {
	await editor.import(name);
	const nodes = await editor.nodes();
	expect(nodes).toHaveLength(readWorkflow(name).nodes.length);
	const faulty = nodes.filter(({ issues }) =>
		Object.keys(issues ?? {}).some((kind) => kind !== 'credentials'),
	);
	expect(faulty).toEqual([]);
	await editor.screenshot(name);
});

test("the ledger's actions are those of version 2", async () => {
	// On an empty canvas, the panel shows triggers and folds the actions away.
	await editor.import('examples/price-watch');
	await editor.search('token billing ledger');
	await editor.listed('Token Billing Ledger').click();
	await editor.listed('Record usage').waitFor();
	expect(await editor.part('node-creator').innerText()).not.toMatch(/claimed records|Split a list/);
	await editor.screenshot('ledger actions');
	await editor.listed('Correct usage').click();
	for (const field of ['resource', 'operation', 'requestId']) {
		await editor.part(`parameter-input-${field}`).waitFor();
	}
	await editor.screenshot('correct usage');
});

test('opening a step of release 0.1 changes nothing, before and after its table exists', async () => {
	// One of each kind: filters with mapped values, a delete, a bulk insert, and our own nodes.
	const steps = ['Freeze batch', 'Prune old usage', 'Record receipts', 'Total', 'Post to Stripe'];
	const parameters = async () => (await editor.nodes()).map((node) => node.parameters);
	await editor.import('0.1/hourly-metering');
	const imported = await parameters();
	const openEach = async () => {
		for (const step of steps) {
			await editor.open(step);
			await editor.close();
		}
		expect(await parameters()).toEqual(imported);
	};
	await openEach();
	await editor.executeWorkflow('Create customers table');
	await openEach();
	expect(await editor.node('Post to Stripe').innerText()).toContain('post prepared events');
	expect(await editor.node('Next batch').innerText()).toContain('next batch');
});

describe('as a tool of an AI Agent', () => {
	/** The model server calls the tool twice, each time with the input `6*7`. */
	const fromModel = "={{ $fromAI('input', 'A name', 'string') }}";
	let model;
	beforeAll(async () => {
		model = await startModelServer(0);
		await context.stack.addCredential('openAiApi', 'Model', { apiKey: 'none', url: model.url });
	});
	afterAll(() => model?.close());

	async function toolResults(type, parameters) {
		const { credentials, n8n } = context.stack;
		const langChain = (name, typeVersion, parameters) => ({
			type: `@n8n/n8n-nodes-langchain.${name}`,
			typeVersion,
			parameters,
		});
		const chatModel = {
			model: { __rl: true, mode: 'id', value: 'small' },
			responsesApiEnabled: false,
		};
		const tool = { ...ours(`${type}Tool`, parameters), credentials };
		const canvas = new Canvas('Agent')
			.row([0, 0], {
				Start: manualTrigger(),
				Agent: langChain('agent', 3.1, { promptType: 'define', text: 'Use the tool' }),
			})
			.add('Model', [1, 1], langChain('lmChatOpenAi', 1.3, chatModel))
			.add('Tool', [2, 1], tool)
			.connect('Model', 'Agent', { type: 'ai_languageModel' })
			.connect('Tool', 'Agent', { type: 'ai_tool' });
		const run = await n8n.api.run(
			await n8n.api.addWorkflow(edited(canvas.toJSON(), { credentials })),
		);
		expect(run.error).toBeUndefined();
		return run.data.resultData.runData.Tool.map(({ data }) => data.ai_tool[0][0].json);
	}

	test('Compute Token Prices prices a call to the model that the agent names', async () => {
		const [result] = await toolResults('computeTokenPrices', {
			operation: 'priceUsage',
			source: 'text',
			costText: `${COST_HEADER}\n6*7,0.16,0.24`,
			usageSource: 'manual',
			model: fromModel,
			input_tokens: 10_000,
			output_tokens: 5000,
		});
		expect(result).toMatchObject({ cost: '2.8', price: '5.6' });
	});

	test('Create Meter Event bills once when the agent calls it twice', async () => {
		simulator.addCustomer('cus_ada');
		simulator.addMeter('ai_tokens');
		const timestamp = new Date().toISOString();
		const results = await toolResults('createMeterEvent', {
			identifyBy: 'custom',
			identifier: fromModel,
			fields: {
				stripe_customer_id: 'cus_ada',
				model: 'big',
				token_type: 'input',
				value: 42,
				timestamp,
			},
		});
		expect(results.map(({ status }) => status)).toEqual(['sent', 'duplicate']);
		expect(simulator.totals()).toEqual({ 'cus_ada|big|input': 42 });
	});
});
