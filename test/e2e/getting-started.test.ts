// docs/getting-started.md in Chromium, and then what n8n's sandbox means for the console.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { editorPage, launchBrowser } from '../../dev/n8n/browser';
import { ROOT, waitFor } from '../../dev/n8n/command';
import { startN8n } from '../../dev/n8n/instance';
import { startSimulator } from '../../dev/simulator';
import { upcomingCents } from '../support/subscribers';
import { Editor } from './support/editor';
import { Reader } from './support/reader';

const [INTAKE_SECRET, ADMIN_SECRET] = ['intake-0123456789abcdef', 'admin-0123456789abcdef'];
const CONSOLE = '/webhook/token-billing/console';

const reader = new Reader(join(ROOT, 'docs/getting-started.md'));
let simulator, n8n, browser, page, editor: Editor;
const requested: string[] = [];
let isSignedIn = false;

beforeAll(async () => {
	simulator = await startSimulator({ key: { live: false } });
	simulator.addCustomer('cus_Acme', { name: 'Acme Ltd', email: 'accounts@acme.example' });
	[n8n, browser] = await Promise.all([startN8n(), launchBrowser()]);
	page = await editorPage(browser, n8n, { permissions: ['clipboard-read', 'clipboard-write'] });
	editor = new Editor(page);
	page.setDefaultTimeout(40_000);
});
afterEach(() => editor?.screenshot(`after ${expect.getState().currentTestName.slice(0, 30)}`));
afterAll(async () => {
	await browser?.close();
	await n8n?.stop();
	await simulator?.stop();
});

const button = (name, within = page) => within.getByRole('button', { name, exact: true });
const link = (name, within = page) => within.getByRole('link', { name });
const credentialDialog = () => editor.part('editCredential-modal');
const fieldAfter = (label, within) =>
	within
		.locator('label', { hasText: label })
		.first()
		.locator('xpath=following::input[not(@type="radio" or @type="checkbox")][1]');
const FIELDS = {
	'Base URL': 'baseUrl',
	'API Key': 'apiKey',
	'Intake Secret': 'intakeSecret',
	'Admin Secret': 'adminSecret',
};
const credentialField = (label) =>
	editor.part(`parameter-input-${FIELDS[label]}`, credentialDialog()).locator('input');

async function saveCredential(label) {
	await reader.click(button(label, credentialDialog()));
	await credentialDialog().waitFor({ state: 'hidden' });
}

async function pickModels(open: Editor, label, search, ...models) {
	const { page } = open;
	await page.getByText(label).first().waitFor();
	const field = page.locator('[data-test-id="parameter-input-catalogueModels"] input').first();
	await open.settle();
	await reader.do(() => field.click().then(() => page.keyboard.type(search)));
	for (const model of models) {
		const name = new RegExp(`^\\s*${model} \\(`);
		await reader.click(
			page.locator('.el-select-dropdown__item:visible', { hasText: name }).first(),
		);
	}
}

async function savePrices(open: Editor, trigger, label) {
	await open.node(trigger).hover();
	await reader.click(open.part(`execute-workflow-button-${trigger}`).filter({ hasText: label }));
	await open.part('canvas-node-status-success', open.node('Export CSV files')).waitFor();
}

test('from an empty n8n to a correct upcoming invoice in at most 35 clicks and typed fields', async () => {
	const dialog = () => page.getByRole('dialog');
	await reader.follow(async (address, create) => {
		await reader.do(() => page.goto(address));
		await reader.click(button(create));
	});
	await reader.follow(async (expiration, never, name, label) => {
		await reader.click(fieldAfter(expiration, dialog()));
		await reader.click(page.getByRole('option', { name: never }));
		await reader.type(fieldAfter(label, dialog()), name);
		await page.keyboard.press('Enter');
	});
	await reader.follow((copy) => reader.click(button(copy, dialog())));
	const apiKey = await page.evaluate('navigator.clipboard.readText()');

	await reader.follow(async (address, importing, fromFile, file) => {
		await reader.do(() => editor.goto(address));
		await reader.click(editor.part('workflow-menu'));
		await reader.click(page.getByRole('menuitem', { name: importing }));
		const chooser = page.waitForEvent('filechooser');
		await reader.click(page.getByRole('menuitem', { name: fromFile }));
		await reader.do(async () => (await chooser).setFiles(join(ROOT, 'workflows', file)));
	});
	await reader.follow(async (node, connect) => {
		await reader.do(() => editor.open(node));
		await reader.click(page.getByText(connect));
	});
	await reader.follow(async (key, intake, admin, baseUrl, save) => {
		await reader.type(credentialField(baseUrl), n8n.url);
		await reader.type(credentialField(key), apiKey);
		await reader.type(credentialField(intake), INTAKE_SECRET);
		await reader.type(credentialField(admin), ADMIN_SECRET);
		await saveCredential(save);
	});
	await reader.follow(async (connect, key, save) => {
		await reader.click(page.getByText(connect));
		// The one thing that the page does not say: Stripe is the simulator here.
		await reader.type(credentialField('Base URL'), simulator.url);
		await reader.type(credentialField(key), simulator.key);
		await saveCredential(save);
	});

	await reader.follow((node) =>
		reader.click(page.locator(`[data-test-id="floating-node"][data-node-name="${node}"]`)),
	);
	await reader.follow(async (label, search, first, second) => {
		await pickModels(editor, label, search, first, second);
		await editor.screenshot('models');
		await reader.do(() => editor.close());
	});
	await reader.follow((trigger, execute) => savePrices(editor, trigger, execute));
	await editor.screenshot('prices saved');
	await reader.follow(async (publish, confirm) => {
		await reader.click(button(publish));
		await reader.click(button(confirm, dialog()));
		await waitFor(
			'the console',
			async () => (await fetch(n8n.url + CONSOLE)).status === 401,
			40_000,
		);
	});

	page.on('request', (request) => requested.push(request.url()));
	await reader.follow(async (address) => {
		// No test can type into the browser's own dialog. This signs in alike, and the browser remembers it.
		await reader.do(() => page.goto(n8n.url.replace('//', `//owner:${ADMIN_SECRET}@`) + address));
		await reader.do(() => page.goto(address));
		requested.length = 0;
		isSignedIn = true;
	});
	await editor.screenshot('set-up');
	await reader.follow(async (subscribe, confirm) => {
		await reader.click(button(subscribe));
		await page.getByText('$0.78').waitFor();
		await editor.screenshot('question');
		expect(simulator.account.subscriptions.all()).toEqual([]);
		await reader.click(button(confirm));
	});

	const invoice = page.getByRole('table', { name: 'Upcoming invoice' });
	expect(await invoice.getByRole('row', { name: 'Total' }).innerText()).toContain('$0.78');
	// Twice 0.1 × 1.25 + 0.02 × 10 USD for the one model, and twice 0.1 × 0.25 + 0.02 × 2 for the other.
	expect(upcomingCents(simulator)).toEqual({ cus_Acme: 65 + 13 });
	expect(reader.count).toBe(34);
}, 300_000);

test('an unpriced model and an unsubscribed customer are mended in the editor and the console', async () => {
	expect(isSignedIn).toBe(true);
	simulator.addCustomer('cus_Birch', { name: '=Birch <b>& Co</b>' });
	const twoDaysAgo = new Date(Date.now() - 2 * 86_400_000).toISOString();
	const call = { input_tokens: 100_000, output_tokens: 10_000 };
	await fetch(`${n8n.url}/webhook/token-billing/usage`, {
		method: 'POST',
		headers: { authorization: `Bearer ${INTAKE_SECRET}`, 'content-type': 'application/json' },
		body: JSON.stringify([
			{ id: 'a', stripe_customer_id: 'cus_Acme', model: 'claude-haiku-4-5', ...call },
			{ id: 'b', stripe_customer_id: 'cus_Birch', model: 'gpt-5', timestamp: twoDaysAgo, ...call },
		]),
	});

	await reader.follow(async (billNow, start, tab) => {
		await reader.click(button(billNow));
		await reader.click(button(start));
		await page.getByRole('table', { name: 'Upcoming invoice' }).waitFor();
		await reader.click(link(tab));
	});
	await page.getByText('=Birch <b>& Co</b>').waitFor();
	await editor.screenshot('held');
	let second: Editor;
	await reader.follow(async (card, open, node) => {
		const opened = page.context().waitForEvent('page');
		await reader.click(link(open, page.locator('section', { hasText: card })));
		second = new Editor(await opened);
		second.page.setDefaultTimeout(40_000);
		await reader.do(() => second.open(node));
	});
	await reader.follow(async (label, search, model) => {
		await pickModels(second, label, search, model);
		await reader.do(() => second.close());
	});
	await reader.follow((trigger, execute) => savePrices(second, trigger, execute));
	await second.page.close();
	await reader.follow(async (mend, confirm) => {
		await reader.click(button(mend));
		await reader.click(button(confirm));
	});

	await page.getByText('Nothing needs attention').waitFor();
	// Twice 0.1 × 1 + 0.01 × 5 USD, and twice 0.1 × 1.25 + 0.01 × 10.
	expect(upcomingCents(simulator)).toEqual({ cus_Acme: 78 + 30, cus_Birch: 45 });
	expect(reader.isAtEnd).toBe(true);
}, 300_000);

test('in the sandbox, downloads and the keyboard work, and nothing is asked of anyone else', async () => {
	expect(isSignedIn).toBe(true);
	await link('Margins').click();
	expect(await page.evaluate('origin')).toBe('null');
	const csv = await editor.download(() => link('by customer').click());
	expect(csv.content).toContain(`"'=Birch <b>& Co</b>",0.45,0.225,0.225,50.00,USD,0,0.45,`);

	await page.goto(`${CONSOLE}?page=customer&id=cus_Birch`);
	const tabTo = (text) =>
		waitFor(
			text,
			async () => {
				await page.keyboard.press('Tab');
				return (await page.evaluate('document.activeElement.textContent')) === text;
			},
			40_000,
		);
	await tabTo('Set a budget');
	for (const key of ['Enter', 'Tab', '5', '0', 'Enter']) await page.keyboard.press(key);
	await page.getByRole('status').getByText('has a budget of $50.00 a month').waitFor();
	await page.getByRole('table', { name: 'Upcoming invoice' }).waitFor();

	await page.setViewportSize({ width: 360, height: 740 });
	for (const query of [
		'attention',
		'setup',
		'customers',
		'customer&id=cus_Acme',
		'trace&id=a',
		'margins',
		'log',
	]) {
		const reply = await page.goto(`${CONSOLE}?page=${query}`);
		const width = await page.evaluate('document.documentElement.scrollWidth');
		expect([query, reply.status(), width]).toEqual([query, 200, 360]);
	}
	expect(requested.filter((url) => !url.startsWith(n8n.url + CONSOLE))).toEqual([]);
});

test("another site's form changes nothing, although the browser signs it in", async () => {
	expect(isSignedIn).toBe(true);
	const html = `<form method="post" action="${n8n.url}${CONSOLE}"><input name="token" value="a.b">
		<input name="customer" value="cus_Acme"><input name="free" value="true"><button>Send</button></form>`;
	const site = createServer((_, response) =>
		response.setHeader('content-type', 'text/html').end(html),
	);
	await once(site.listen(0, '127.0.0.1'), 'listening');
	try {
		await page.goto(`http://127.0.0.1:${(site.address() as { port: number }).port}`);
		const [reply] = await Promise.all([
			page.waitForResponse(n8n.url + CONSOLE),
			button('Send').click(),
		]);
		expect(reply.status()).toBe(403);
		await page.getByText('That form is not from this console').waitFor();
	} finally {
		site.close().closeAllConnections();
	}
	await page.goto(`${CONSOLE}?page=log`);
	await page.getByRole('heading', { name: '4 actions' }).waitFor();
});
