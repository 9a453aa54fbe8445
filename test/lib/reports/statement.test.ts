import Papa from 'papaparse';
import { sum } from '../../../lib/decimal';
import { setPrepaid } from '../../../lib/ledger/payments/make-prepaid';
import { createStatementLink } from '../../../lib/reports/statement/link';
import { statementPage } from '../../../lib/reports/statement/page';
import { serveReturn, serveStatement } from '../../../lib/reports/statement/serve';
import { readStatement } from '../../../lib/reports/statement/statement';
import { DAY, flatPrices, HOUR } from '../ledger/support/business';
import { Shop, SITE } from '../ledger/support/shop';
import { withAcme } from './support/operator';

let shop: Shop;
let logged: string[];
const visit = (query) => ({
	ledger: shop.ledger,
	site: SITE,
	query,
	stripe: async () => shop.stripe,
	log: (line) => logged.push(line),
});
const queryOf = (url) => Object.fromEntries(new URL(url).searchParams);
const linkOf = async (customer_ref = 'ada') =>
	queryOf((await createStatementLink(shop.ledger, SITE, { customer_ref })).url);
const open = (query, fields?) => serveStatement(visit(query), fields);

async function start(settings = {}, rows?) {
	logged = [];
	shop = await Shop.open(settings, rows);
	await shop.signUp({}, { name: '<script>Ada' });
}

test('itemises the invoice line by day, model and type, and adds up to it', async () => {
	await start({ freeTokens: 1000 }, flatPrices({ small: '1.003', '=large': '2.006' }));
	await shop.spend(2);
	shop.wait(DAY);
	await shop.spend(2, { model: '=large' });
	await shop.run();
	shop.wait(31 * DAY);
	await shop.spend(1, { timestamp: '2026-03-20T00:00:00Z' });
	await shop.run();

	const statement = await readStatement(shop.ledger, 'ada', '2026-03-02');
	expect(
		statement.usage.map(({ day, model, quantity, amount }) => [day, model, quantity, amount]),
	).toEqual([
		['2026-03-02', 'small', '2000', '2.006'],
		['2026-03-03', '=large', '2000', '4.012'],
		['2026-03-20', 'small', '1000', '1.003'],
	]);
	// 6.018 for 4,000 tokens, a quarter of them free. With the late record it is 7.021, and a fifth.
	const [{ number, subtotal }] = shop.invoices(shop.customer);
	expect(subtotal).toBe(451);
	expect(statement).toMatchObject({
		invoice_line: {
			amount: '4.51',
			usage: '5.6168',
			free: '-1.4042',
			other_invoices: '-1.1033',
			rounding: '-0.0035',
			invoice_numbers: [number],
		},
		included: [{ tokens: 1000, used: '1000' }],
		prices: [{ model: '=large', tiers: [{ price_per_1k: '2.006' }] }, { model: 'small' }],
		invoices: [{ number, usage_amount: '4.51' }],
		balance: '4.3867',
	});
	expect((await readStatement(shop.ledger, 'ada')).invoice_line).toMatchObject({
		amount: '1.1',
		usage: '0',
		other_invoices: '1.1033',
	});

	const { body } = await open({ ...(await linkOf()), format: 'csv', period: '2026-03-02' });
	expect(body).toMatch(/^\ufeffday,/);
	const rows = Papa.parse(body.trim(), { header: true }).data;
	expect([sum(rows.map(({ amount }) => amount)).toFixed(), rows[1].model]).toEqual([
		'4.51',
		"'=large",
	]);
});

test('shows usage that no run has taken, and no cost, margin or other customer in any form', async () => {
	const rows = [
		{ ...flatPrices({ small: 1 })[0], cost_per_1k: '0.371' },
		{
			model_id: 'gateway-usage',
			token_type: 'unit',
			cost_per_1k: '0.000001',
			client_price_per_1k: '0.0000017',
		},
	];
	await start({}, rows);
	await shop.signUp({ customer_ref: 'bob' });
	await shop.spend(7.777, { customer_ref: 'bob' });
	await shop.spend(0.1, { model: 'far/away', stated_cost_usd: '0.4321' });
	await shop.run();
	await shop.spend(1);
	const link = await linkOf();
	const forms = await Promise.all(
		['json', 'csv', 'html'].map((format) => open({ ...link, format, customer_ref: 'bob' })),
	);
	expect(forms[0].body.usage).toMatchObject([
		{ model: 'far/away', quantity: null, amount: '0.73457' },
		{ model: 'small', quantity: '1000', amount: '1' },
	]);
	const texts = [
		JSON.stringify(forms[0].body),
		forms[1].body,
		forms[2].body.replace(/<style>.*<\/style>|token=[^"&]*/gs, ''),
	];
	for (const text of texts)
		expect(text).not.toMatch(
			new RegExp(`cost|margin|\\.371|[."]432|\\.0000017|7[,.]777|"7777|bob|${shop.customer}`),
		);
	expect(forms[2].body).not.toContain('<script>');
});

test('a link opens nothing once it is changed, signed otherwise or expired', async () => {
	await start();
	const { token } = await linkOf();
	const [body, signature] = token.split('.');
	const other = Buffer.from(
		Buffer.from(body, 'base64url').toString().replace('cus_', 'cus_x'),
	).toString('base64url');
	const foreign = await createStatementLink(
		shop.ledger,
		{ ...SITE, secret: 'x'.repeat(32) },
		{ customer_ref: 'ada' },
	);
	const returnKey = queryOf(shop.simulator.account.sessions.all()[0].success_url).key;
	for (const wrong of [undefined, `${other}.${signature}`, queryOf(foreign.url).token, returnKey]) {
		expect((await open({ token: wrong }, { action: 'portal' })).status).toBe(403);
	}
	shop.wait(24 * HOUR);
	expect(await open({ token })).toMatchObject({
		status: 403,
		body: expect.stringContaining('has expired'),
	});
	await expect(linkOf('nobody')).rejects.toThrow(/not a customer yet/);
});

test("a form's own mistake is shown, and a fault of the set-up is only logged", async () => {
	await start();
	const link = await linkOf();
	expect(await open(link, { action: 'top-up', amount: 'lots' })).toMatchObject({
		status: 400,
		body: expect.stringContaining('is not a number'),
	});
	shop.simulator.revokeKey();
	const reply = await open(link, { action: 'top-up', amount: '5' });
	expect([reply.status, reply.body.includes('API key'), logged]).toEqual([
		503,
		false,
		[expect.stringContaining('API key')],
	]);
});

test.each([
	[{ action: 'top-up', amount: '' }, 'amount is'],
	[{ action: 'top-up', amount: '0' }, 'buys no credit'],
	[{ action: 'top-up', amount: '€5' }, 'Give the amount in USD'],
	[{ action: 'top-up', amount: '1,000' }, 'amount is'],
	[{ action: 'top-up', amount: '0.10' }, 'at least $0.50'],
	[{ action: 'automatic', amount: '5', threshold: '-1' }, 'threshold is'],
	[{ action: 'automatic', amount: '5', threshold: '1', daily_cap: '2' }, 'less than one top-up'],
	[{ action: 'other' }, 'Reload the page'],
])('the customer is told what is wrong with %j', async (fields, words) => {
	await start();
	const { status, body } = await open(await linkOf(), fields);
	expect([status, logged]).toEqual([400, []]);
	expect(body).toContain(words);
});

test('advice for the operator is logged, and never shown to the customer', async () => {
	await start();
	const link = await linkOf();
	await setPrepaid(shop.ledger, shop.stripe, shop.customer, false);
	const { status, body } = await open(link, { action: 'top-up', amount: '5' });
	expect([status, logged]).toEqual([503, [expect.stringContaining('in the console')]]);
	expect(body).not.toContain('console');
});

test('the return from Checkout credits the payment and goes on to the return URL', async () => {
	await start();
	const session = await shop.topUpLink(5, { return_url: 'https://app.example.com/billing' });
	const query = queryOf(shop.simulator.completeCheckout(session));
	const { requests } = shop.simulator.counts();
	expect((await serveReturn(visit({ session }))).status).toBe(403);
	expect(shop.simulator.counts().requests).toBe(requests);
	expect(await serveReturn(visit(query))).toMatchObject({
		status: 303,
		headers: { Location: 'https://app.example.com/billing' },
	});
	expect(await shop.remaining()).toBe('15');
});

test('a free customer sees their usage of the month, and nothing to pay', async () => {
	shop = await Shop.open();
	await shop.setRow({ customer_ref: 'ada', free: true });
	await shop.spend(2);
	expect(await readStatement(shop.ledger, 'ada')).toMatchObject({
		usage: [{ quantity: '2000', amount: '0' }],
		balance: null,
		invoice_line: null,
	});
	expect((await open(await linkOf())).body).not.toContain('<form');
});

test.each([
	[0, ['4', '2'], '0'],
	[1000, ['3', '3'], '-1.5'],
])(
	'under tiers and %i free tokens, the rows come to the price of the tiers',
	async (freeTokens, amounts, free) => {
		const tier = (tier_start_1k, tier_end_1k, client_price_per_1k) => ({
			model_id: 'small',
			token_type: 'input',
			price_type: 'graduated',
			tier_start_1k,
			tier_end_1k,
			client_price_per_1k,
		});
		await start({ freeTokens }, [tier(0, 2, 2), tier(2, null, 1)]);
		for (let day = 0; day < 2; day++, shop.wait(DAY)) await shop.spend(2);
		const { usage, invoice_line } = await readStatement(shop.ledger, 'ada');
		expect([usage.map(({ amount }) => amount), invoice_line.free, invoice_line.rounding]).toEqual([
			amounts,
			free,
			'0',
		]);
	},
);

test('a customer who was subscribed by hand reads their name, and which invoice is void', async () => {
	const operator = await withAcme();
	operator.simulator.setCard('cus_1', 'declined');
	await operator.use(500);
	await operator.bill();
	operator.wait(32 * DAY);
	const [{ id, number }] = operator.invoices();
	await operator.stripe.post(`/v1/invoices/${id}/void`);
	await operator.bill();

	const statement = await readStatement(operator.ledger, 'cus_1');
	expect(statement).toMatchObject({ name: 'Acme', invoices: [{ number, is_void: true }] });
	expect(statementPage(statement, 'token')).toContain(`${number} <span class="badge notice">Void`);
});
