import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Billing } from '../../dev/n8n/billing';
import { launchBrowser } from '../../dev/n8n/browser';
import { SECRET_HEADER } from '../../dev/n8n/stack';
import { centCosts } from '../support/subscribers';
import { useMovableClock } from './support/clock';
import { useStack } from './support/stack';

const DAY_MS = 86_400_000;
const clock = useMovableClock();
const context = useStack({ env: clock.env });
const { simulator } = context;

/** Each answer takes 100 tokens in and 50 out, which is 2 USD. */
let answers = 0;
const model = createServer(async (request, response) => {
	await text(request);
	const reply = {
		...{ id: `reply_${++answers}`, object: 'chat.completion', model: 'small' },
		choices: [{ message: { role: 'assistant', content: 'Forty-two.' }, finish_reason: 'stop' }],
		usage: { prompt_tokens: 100, completion_tokens: 50, total_tokens: 150 },
	};
	response.setHeader('content-type', 'application/json').end(JSON.stringify(reply));
});

let browser, page;
beforeAll(async () => {
	await once(model.listen(0, '127.0.0.1'), 'listening');
	browser = await launchBrowser();
	page = await browser.newPage({ viewport: { width: 1100, height: 800 } });
});
afterAll(async () => {
	model.close();
	await browser?.close();
});

async function shoot(name) {
	const folder = process.env.SCREENSHOTS;
	if (!folder) return;
	mkdirSync(folder, { recursive: true });
	await page.screenshot({ path: join(folder, `prepaid-${name}.png`), fullPage: true });
}

async function ask() {
	const { n8n, secret } = context.stack;
	const reply = await fetch(`${n8n.url}/webhook/ask`, {
		method: 'POST',
		headers: { [SECRET_HEADER]: secret, 'content-type': 'application/json' },
		body: JSON.stringify({ user: 'ada', prompt: '?'.repeat(100) }),
	});
	return { status: reply.status, ...((await reply.json()) as object) } as Record<string, string>;
}

const press = (name) => page.getByRole('button', { name, exact: true }).click();
const tile = (name) => page.locator('.tiles > div', { hasText: name }).locator('dd').innerText();

test('a customer signs up, spends, is refused, tops up, and reads a statement that matches the invoice', async () => {
	const { stack } = context;
	const billing = await Billing.publish(stack);
	await billing.savePrices({ costText: centCosts('small') });
	const url = `http://127.0.0.1:${model.address().port}`;
	await stack.addCredential('openAiApi', 'Model', { apiKey: 'none', url });
	await stack.publish('examples/paid-endpoint', {
		settings: { model: 'small', model_url: url, max_tokens: 50 },
	});

	const stranger = await ask();
	expect(stranger).toMatchObject({ status: 402, reason: 'no_subscription' });
	await page.goto(stranger.pay_url);
	await page.getByLabel('Name').fill('Ada <b>Lovelace</b>');
	await press('Pay $10.00');
	await page.getByText('You are signed up. $10.00 was added').waitFor();
	await shoot('thanks');
	await page.reload();

	for (let call = 0; call < 3; call++)
		expect(await ask()).toEqual({ status: 200, answer: 'Forty-two.' });
	expect((await billing.run()).problems).toEqual([]);
	const atOnce = await Promise.all(Array.from({ length: 5 }, ask));
	expect(atOnce.map(({ status }) => status).sort()).toEqual([200, 200, 402, 402, 402]);
	const refused = await ask();
	expect([refused.status, refused.reason, answers]).toEqual([402, 'no_credit', 5]);

	await page.goto(refused.pay_url);
	await press('Pay $10.00');
	await page.getByText('$10.00 was added').waitFor();
	expect((await ask()).status).toBe(200);
	const check = await stack.webhook('check', { body: { customer_ref: 'ada' } });
	expect(await check.json()).toMatchObject({ allowed: true, remaining: '8', currency: 'USD' });

	const openStatement = async () => {
		const link = await billing.admin('links/statement', { body: { customer_ref: 'ada' } });
		await page.goto(((await link.json()) as { url: string }).url);
	};
	await openStatement();
	expect([await tile('Balance'), await tile('Usage')]).toEqual(['$8.00', '$12.00']);
	await page.getByLabel('Amount in USD').fill('5');
	await press('Top up');
	await press('Pay $5.00');
	await page.getByText('Top up automatically').click();
	expect(await tile('Balance')).toBe('$13.00');
	await page.getByLabel('When the balance is down to').fill('2');
	await page.getByLabel('Add', { exact: true }).fill('10');
	await page.getByLabel('At most each day').fill('20');
	await shoot('statement');
	await press('Turn on');
	await page.getByText('Your saved card is charged $10.00').waitFor();

	const expiring = page.url();
	await billing.run();
	await clock.goTo(simulator, Date.now() + 32 * DAY_MS);
	expect((await billing.run()).problems).toEqual([]);
	expect((await page.goto(expiring)).status()).toBe(403);

	const [invoice] = simulator.account.invoices.all();
	expect(invoice).toMatchObject({ status: 'paid', subtotal: 1200, amount_paid: 0 });
	expect(simulator.cardAttempts.map(({ minorUnits }) => minorUnits)).toEqual([1000, 1000, 500]);
	await openStatement();
	await page.getByRole('navigation').getByRole('link').click();
	expect(await page.locator('tfoot').innerText()).toMatch(
		new RegExp(`${invoice.number}\\s+\\$12.00`),
	);
	expect(await tile('Balance')).toBe('$13.00');
	await shoot('invoiced');
	await page.setViewportSize({ width: 390, height: 800 });
	await page.emulateMedia({ colorScheme: 'dark' });
	await shoot('phone');
	await press('Open invoices and cards in Stripe');
	await page.getByText(`Customer portal of ${invoice.customer}`).waitFor();
	await clock.reset();
}, 360_000);
